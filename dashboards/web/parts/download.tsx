import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { request } from "../data/request.ts";
import { Icon } from "./icon.tsx";
import { Notice } from "./marks.tsx";

/** Time for the browser to take the file. */
const KEPT_MS = 60_000;

function fileNameOf({ headers, url }: Response): string {
  const disposition = headers.get("content-disposition") ?? "";
  const encoded = /filename\*=UTF-8''([^;]+)/i.exec(disposition)?.[1];
  const plain = /filename="([^"]+)"/.exec(disposition)?.[1];
  return encoded ? decodeURIComponent(encoded) : (plain ?? `${new URL(url).pathname.split("/").at(-1)}.json`);
}

async function save(response: Response): Promise<void> {
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: fileNameOf(response) }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
}

/** A link that can be copied. A click fetches it here, since a browser would not show why a download was refused. */
export function Download({ href, format, of }: { href: string; format: string; of: string }): VNode {
  const [state, setState] = useState<{ href?: string; busy?: boolean; error?: string }>({});
  const label = `Download ${of} as ${format}`;

  function download(event: Event): void {
    event.preventDefault();
    if (!state.busy) {
      setState({ busy: true });
      request(href, {}, save).then(
        () => setState({}),
        (error: Error) => setState({ href, error: error.message }),
      );
    }
  }

  return (
    <>
      <a
        class="button quiet"
        href={href}
        download=""
        aria-label={label}
        title={label}
        aria-disabled={state.busy}
        onClick={download}
      >
        <Icon name={state.busy ? "clock" : "download"} />
        {format}
      </a>
      {state.href === href && (
        <Notice tone="bad" icon="warning">
          {state.error}
        </Notice>
      )}
    </>
  );
}
