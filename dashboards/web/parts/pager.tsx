import type { VNode } from "preact";
import { setQuery, useQuery } from "../app/location.ts";
import { count } from "../words/format.ts";
import { Icon } from "./icon.tsx";

interface PagerProps {
  /** What is listed, in the plural. */
  of: string;
  total: number;
  size: number;
  offset: number;
  onChange(offset: number): void;
}

/** A list's offset, kept in the URL as a page number under this name. */
export function useOffset(name: string, size: number): [number, (offset: number) => void] {
  const page = Number(useQuery().get(name));
  const offset = Number.isSafeInteger(page) && page > 1 ? (page - 1) * size : 0;
  return [offset, (next) => setQuery({ [name]: next > 0 ? next / size + 1 : null })];
}

export function Pager({ of, total, size, offset, onChange }: PagerProps): VNode | null {
  if (total <= size && offset === 0) {
    return null;
  }
  const last = Math.max(0, Math.ceil(total / size) - 1) * size;
  const step = (to: number, label: string, icon: "left" | "right"): VNode => (
    <button
      type="button"
      class="button quiet"
      aria-label={label}
      aria-disabled={to === offset}
      onClick={() => onChange(to)}
    >
      <Icon name={icon} />
    </button>
  );
  return (
    <div class="row">
      <span class="note push" role="status">
        {offset < total ? `${count(offset + 1)}–${count(Math.min(total, offset + size))}` : "Past the last"} of{" "}
        {count(total)}
      </span>
      {step(Math.min(last, Math.max(0, offset - size)), `Previous ${of}`, "left")}
      {step(Math.min(last, offset + size), `Next ${of}`, "right")}
    </div>
  );
}
