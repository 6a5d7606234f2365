import type { VNode } from "preact";
import type { Settings } from "../../../src/api/schemas.ts";
import { connection } from "../data/live.ts";
import { Icon } from "../parts/icon.tsx";
import { Badge } from "../parts/marks.tsx";
import { useCell } from "./cell.ts";
import { useAddress } from "./location.ts";
import { SITE_PAGES } from "./pages.ts";
import { SignOut } from "./sign-in.tsx";
import { switchTheme, theme } from "./theme.ts";

function Tabs(): VNode {
  const { pathname } = useAddress();
  const section = pathname.startsWith("/regions/") ? "/" : pathname;
  return (
    <nav class="tabs" aria-label="Main">
      {SITE_PAGES.filter((page) => page.tab).map(({ path, title }) => (
        <a key={path} href={path} aria-current={path === section ? "page" : undefined}>
          {title}
        </a>
      ))}
    </nav>
  );
}

function Connection(): VNode {
  const state = useCell(connection);
  return (
    <span role="status">
      {state === "live" && (
        <span class="note roomy-only" title="This page updates by itself.">
          <Icon name="live" /> Live
        </span>
      )}
      {state === "lost" && (
        <Badge tone="caution" icon="warning">
          Offline
        </Badge>
      )}
    </span>
  );
}

function ThemeButton(): VNode {
  const isDark = useCell(theme) === "dark";
  const label = `Switch to the ${isDark ? "light" : "dark"} theme`;
  return (
    <button type="button" class="button quiet" aria-label={label} title={label} onClick={switchTheme}>
      <Icon name={isDark ? "sun" : "moon"} />
    </button>
  );
}

/** Without settings, as before signing in, it has no navigation. */
export function Masthead({ settings }: { settings?: Settings }): VNode {
  return (
    <header class="masthead">
      <div>
        <button type="button" class="button skip" onClick={() => document.querySelector("main")?.focus()}>
          Skip to the content
        </button>
        <a class="brand" href="/">
          <img src="/icon.svg" alt="" width="26" height="26" />
          Leafwatch
        </a>
        {settings && <Tabs />}
        <div class="row push">
          {settings && <Connection />}
          {settings?.can_write === false && <Badge tone="unknown">Read only</Badge>}
          <ThemeButton />
          {settings?.token_required && <SignOut />}
        </div>
      </div>
    </header>
  );
}
