import type { ComponentChildren, VNode } from "preact";

/** For what may be wider than the page. */
export function Scrolling({ label, children }: { label: string; children: ComponentChildren }): VNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <section class="scrolling" aria-label={label} tabIndex={0}>
      {children}
    </section>
  );
}
