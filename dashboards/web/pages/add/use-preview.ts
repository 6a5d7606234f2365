import { useEffect, useState } from "preact/hooks";
import type { BoundaryInput, BoundaryPreview } from "../../../../src/features/regions/schemas.ts";
import { api, send } from "../../data/request.ts";

export interface Preview {
  data?: BoundaryPreview;
  error?: string;
}

/** What the server makes of a boundary. Empty while it is asked. */
export function usePreview(boundary: BoundaryInput | undefined): Preview {
  const [answer, setAnswer] = useState<Preview & { boundary?: BoundaryInput }>({});
  useEffect(() => {
    let isWanted = true;
    if (boundary) {
      send<BoundaryPreview>("POST", api("/boundary-preview"), boundary).then(
        (data) => isWanted && setAnswer({ boundary, data }),
        (error: Error) => isWanted && setAnswer({ boundary, error: error.message }),
      );
    }
    return () => {
      isWanted = false;
    };
  }, [boundary]);
  return answer.boundary === boundary ? answer : {};
}
