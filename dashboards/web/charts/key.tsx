import type { VNode } from "preact";

export interface KeyItem {
  /** A class of styles/charts.css. */
  mark: string;
  label: string;
  colour?: string;
}

export function Key({ items }: { items: (KeyItem | false | undefined)[] }): VNode {
  return (
    <ul class="key">
      {items.map(
        (item) =>
          item && (
            <li key={item.label}>
              <span class={`key-mark ${item.mark}`} style={{ color: item.colour }} />
              {item.label}
            </li>
          ),
      )}
    </ul>
  );
}
