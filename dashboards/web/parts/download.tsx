import type { VNode } from "preact";
import { Icon } from "./icon.tsx";

export function Download({ href, format, of }: { href: string; format: string; of: string }): VNode {
  const label = `Download ${of} as ${format}`;
  return (
    <a class="button quiet" href={href} download="" aria-label={label} title={label}>
      <Icon name="download" />
      {format}
    </a>
  );
}
