import type { VNode } from "preact";
import { Empty } from "../parts/states.tsx";
import { matchPath, useAddress } from "./location.ts";
import { REGION_PAGES, SITE_PAGES } from "./pages.ts";
import { RegionFrame } from "./region-frame.tsx";
import { useTitle } from "./site.ts";

function Titled({ title, children }: { title: string; children: VNode }): VNode {
  useTitle(title);
  return children;
}

function pageAt(path: string): VNode | undefined {
  const sitePage = SITE_PAGES.find((page) => matchPath(page.path, path));
  if (sitePage) {
    return (
      <Titled title={sitePage.title}>
        <sitePage.View />
      </Titled>
    );
  }
  for (const page of REGION_PAGES) {
    const params = matchPath(`/regions/:region${page.path}`, path);
    if (params) {
      return <RegionFrame key={params.region} page={page} params={params} />;
    }
  }
  return undefined;
}

export function isPage(path: string): boolean {
  return pageAt(path) !== undefined;
}

export function Router(): VNode {
  return (
    pageAt(useAddress().pathname) ?? (
      <Titled title="No such page">
        <Empty title="There is no page at this address">
          <a href="/">See all regions</a>
        </Empty>
      </Titled>
    )
  );
}
