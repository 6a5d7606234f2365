import type { VNode } from "preact";
import type { AlertPage } from "../../../../src/features/alerts/schemas.ts";
import { type Query, setQuery } from "../../app/location.ts";
import { api } from "../../data/request.ts";
import { useResource } from "../../data/resource.ts";
import { plural } from "../../words/format.ts";

interface LeftOutProps {
  /** Those of the list, as the API takes them. */
  filters: Query;
  listed: number;
  region?: string;
}

/** Says how many alerts the list leaves out for not being notable, and brings them in. */
export function LeftOut({ filters, listed, region }: LeftOutProps): VNode | null {
  const { data } = useResource<AlertPage>(api("/alerts", { ...filters, notable: undefined, limit: 1 }), {
    on: ["alerts", "removed"],
    region,
  });
  const more = (data?.total ?? 0) - listed;
  return more > 0 ? (
    <p class="note">
      Cropping, patches that moved with the weather, and parts of other alerts are left out.{" "}
      <button type="button" class="link" onClick={() => setQuery({ show: "all", page: null })}>
        Show {plural(more, "more alert")}
      </button>
    </p>
  ) : null;
}
