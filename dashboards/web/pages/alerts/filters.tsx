import type { VNode } from "preact";
import { ROUTINE_CAUSES } from "../../../../src/core/alerts/notable.ts";
import { CAUSES } from "../../../../src/core/change/cause.ts";
import { type Query, setQuery } from "../../app/location.ts";
import { useLandCovers } from "../../data/classes.ts";
import { type Choices, chosen, Field, Select } from "../../parts/form.tsx";
import { CAUSE_WORDS, NOT_DISMISSED, OPEN_STATUSES } from "../../words/alert.ts";

interface Filter {
  /** In the page's URL and, but for `show`, in the API's. */
  name: string;
  label: string;
  /** The first is the default. */
  choices: Choices;
}

const FILTERS: Filter[] = [
  {
    name: "show",
    label: "Show",
    choices: [
      ["", "Notable alerts"],
      ["all", "All alerts"],
    ],
  },
  {
    name: "cause",
    label: "Likely cause",
    choices: [["", "Any"], ...CAUSES.map((cause) => [cause, CAUSE_WORDS[cause].label] as const)],
  },
  {
    name: "status",
    label: "Status",
    choices: [
      ["", "Open and ended"],
      ["open", "Open"],
      ["provisional", "Provisional"],
      ["confirmed", "Confirmed"],
      ["ended", "Ended"],
      ["retracted", "Retracted"],
    ],
  },
  {
    name: "direction",
    label: "Change",
    choices: [
      ["", "Loss and gain"],
      ["loss", "Loss"],
      ["gain", "Gain"],
    ],
  },
  {
    name: "kind",
    label: "Extent",
    choices: [
      ["", "Any"],
      ["patch", "A patch"],
      ["zone", "A whole zone"],
      ["region", "The whole region"],
    ],
  },
  {
    name: "review",
    label: "Review",
    choices: [
      ["", "Not dismissed"],
      ["unreviewed", "Not reviewed"],
      ["acknowledged", "Acknowledged"],
      ["dismissed", "Dismissed"],
      ["all", "Any"],
    ],
  },
  {
    name: "sort",
    label: "Order",
    choices: [
      ["", "Most severe first"],
      ["newest", "Newest first"],
      ["area", "Largest first"],
    ],
  },
];

const TYPED = [
  { name: "min_severity", label: "Least severity", type: "number", min: 0, max: 100, placeholder: "0 to 100" },
  { name: "min_area_ha", label: "Least area (ha)", type: "number", min: 0, step: "any" },
  { name: "from", label: "Started from", type: "date", min: "1980-01-01", max: "2999-12-31" },
  { name: "to", label: "Started up to", type: "date", min: "1980-01-01", max: "2999-12-31" },
] as const;

/** The page's filters as the API takes them. */
export function apiFilters(query: URLSearchParams): Query {
  const { show, ...picked } = Object.fromEntries(
    FILTERS.map(({ name, choices }) => [name, chosen(choices, query.get(name))]),
  );
  return {
    ...Object.fromEntries(TYPED.map(({ name }) => [name, query.get(name)])),
    ...picked,
    notable: show === "all" ? undefined : true,
    land_cover: query.get("land_cover"),
    status: picked.status === "open" ? OPEN_STATUSES : picked.status,
    review: picked.review || NOT_DISMISSED,
  };
}

/** Whoever picks a routine cause wants its patches, which are never notable. */
function choosing(name: string, value: string): Query {
  const isRoutine = name === "cause" && ROUTINE_CAUSES.some((cause) => cause === value);
  return { [name]: value, page: null, ...(isRoutine && { show: "all" }) };
}

/** `place` chooses among regions, or among a region's zones. */
export function Filters({
  query,
  place,
  region,
}: {
  query: URLSearchParams;
  place?: Filter;
  region?: string | null;
}): VNode {
  const covers = useLandCovers(region).map((name) => [name, name] as const);
  const select = ({ name, label, choices }: Filter): VNode => (
    <Select
      key={name}
      label={label}
      choices={choices}
      value={chosen(choices, query.get(name))}
      onChange={(value) => setQuery(choosing(name, value))}
    />
  );
  return (
    <div class="fields">
      {place && select(place)}
      {covers.length > 0 &&
        select({ name: "land_cover", label: "Land cover before", choices: [["", "Any"], ...covers] })}
      {FILTERS.map(select)}
      {TYPED.map(({ name, label, ...limits }) => (
        <Field key={name} label={label}>
          <input
            {...limits}
            defaultValue={query.get(name) ?? ""}
            onChange={({ currentTarget: input }) =>
              input.checkValidity() && setQuery({ [name]: input.value, page: null })
            }
          />
        </Field>
      ))}
    </div>
  );
}
