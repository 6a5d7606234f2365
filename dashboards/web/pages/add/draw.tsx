import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Bounds } from "../../../../src/platform/http/schemas.ts";
import { type Position, parsePosition } from "../../map/geometry.ts";
import { Field } from "../../parts/form.tsx";

/** The map goes to a square of about 10 km. */
const HALF_VIEW_DEGREES = 0.05;

/** From `latitude, longitude`, the order that maps and GPS receivers give. */
function viewAt(text: string): Bounds | undefined {
  const position = parsePosition(
    text
      .trim()
      .split(/[\s,;]+/)
      .reverse()
      .join(),
  );
  if (!position) {
    return undefined;
  }
  const [longitude, latitude] = position;
  return [
    longitude - HALF_VIEW_DEGREES,
    latitude - HALF_VIEW_DEGREES,
    longitude + HALF_VIEW_DEGREES,
    latitude + HALF_VIEW_DEGREES,
  ];
}

interface DrawProps {
  hasMap: boolean;
  corners: Position[];
  onChange(corners: Position[]): void;
  onGo(view: Bounds): void;
}

export function Draw({ hasMap, corners, onChange, onGo }: DrawProps): VNode {
  const [isUnread, setUnread] = useState(false);
  return (
    <>
      <form
        class="row to-foot"
        onSubmit={(event) => {
          event.preventDefault();
          const view = viewAt(String(new FormData(event.currentTarget).get("place")));
          setUnread(!view);
          return view && onGo(view);
        }}
      >
        <Field label="Latitude, longitude">
          <input name="place" placeholder="46.87, -123.26" aria-invalid={isUnread} />
        </Field>
        <button type="submit" class="button">
          Go there
        </button>
        <button
          type="button"
          class="button push"
          aria-disabled={corners.length === 0}
          onClick={() => onChange(corners.slice(0, -1))}
        >
          Undo a corner
        </button>
        <button type="button" class="button" aria-disabled={corners.length === 0} onClick={() => onChange([])}>
          Clear
        </button>
      </form>
      <p class="note" role="status">
        {isUnread || !hasMap
          ? "Give a place in the region, in degrees with a decimal point. South and west are negative."
          : "Click each corner in turn, three or more. With the keyboard, move the map and press Enter."}
      </p>
    </>
  );
}
