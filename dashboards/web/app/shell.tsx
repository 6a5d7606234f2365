import type { VNode } from "preact";
import { useEffect, useErrorBoundary, useMemo } from "preact/hooks";
import type { Session, Settings } from "../../../src/api/schemas.ts";
import type { RegionPage } from "../../../src/features/status/schemas.ts";
import { MOST_ITEMS } from "../../../src/platform/http/limits.ts";
import { connection, listen } from "../data/live.ts";
import { api, signedOut } from "../data/request.ts";
import { ANY_CHANGE, useResource } from "../data/resource.ts";
import { Notice } from "../parts/marks.tsx";
import { Empty, Loaded } from "../parts/states.tsx";
import { useCell } from "./cell.ts";
import { useAddress } from "./location.ts";
import { Masthead } from "./masthead.tsx";
import { Router } from "./router.tsx";
import { SignIn } from "./sign-in.tsx";
import { SiteContext } from "./site.ts";
import { Toasts } from "./toasts.tsx";

/** Ages are counted in days, so a page that is left open must look again now and then. */
const AGES_MS = 3_600_000;

function Pages({ settings }: { settings: Settings }): VNode {
  const regions = useResource<RegionPage>(api("/regions", { limit: MOST_ITEMS }), { on: ANY_CHANGE, everyMs: AGES_MS });
  const site = useMemo(() => ({ settings, regions }), [settings, regions]);
  const isLost = useCell(connection) === "lost";
  const [fault, forgetFault] = useErrorBoundary((error) => console.error(error));
  useEffect(forgetFault, [useAddress().pathname]);
  useEffect(listen, []);
  if (fault) {
    return (
      <Empty title="This page could not be drawn">
        <p>{String(fault)}</p>
        <button type="button" class="button" onClick={() => location.reload()}>
          Reload
        </button>
      </Empty>
    );
  }
  return (
    <SiteContext.Provider value={site}>
      <div class="stack">
        {isLost && (
          <Notice tone="caution" icon="warning">
            The connection to Leafwatch is lost, so this page may be out of date. It keeps trying.
          </Notice>
        )}
        <Router />
      </div>
      <Toasts />
    </SiteContext.Provider>
  );
}

export function Shell(): VNode {
  const session = useResource<Session>(api("/session"));
  const needsToken = useCell(signedOut) || session.data?.can_read === false;
  const settings = useResource<Settings>(session.data && !needsToken ? api("/settings") : undefined);
  return (
    <>
      <Masthead settings={settings.data} />
      <main tabIndex={-1}>
        {needsToken ? (
          <SignIn />
        ) : (
          <Loaded<Settings> resource={session.data ? settings : { error: session.error }}>
            {(data) => <Pages settings={data} />}
          </Loaded>
        )}
      </main>
    </>
  );
}
