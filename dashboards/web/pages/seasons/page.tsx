import type { VNode } from "preact";
import { isoYear } from "../../../../src/core/week.ts";
import type { Season, SeasonPage, Trend } from "../../../../src/features/weekly/schemas.ts";
import { type Query, regionPath, setQuery, useQuery } from "../../app/location.ts";
import type { RegionPageProps } from "../../app/page.ts";
import { isClear } from "../../charts/series.ts";
import { useSeries } from "../../charts/use-series.ts";
import { YearsChart } from "../../charts/years.tsx";
import { api } from "../../data/request.ts";
import { useResource } from "../../data/resource.ts";
import { Download } from "../../parts/download.tsx";
import { chosen, Select } from "../../parts/form.tsx";
import { Empty, Loaded } from "../../parts/states.tsx";
import { VerdictLine } from "../../parts/verdict.tsx";
import { dayAndMonth, decimal, NONE, plural } from "../../words/format.ts";
import { trendVerdict } from "../../words/trend.ts";
import { useChoice } from "../region/choice.ts";
import { ProductChoice } from "../region/product-choice.tsx";

function SeasonTable({ seasons }: { seasons: Season[] }): VNode {
  if (seasons.length === 0) {
    return (
      <Empty title="No growing season found">That takes a year of clear weeks, with a rise and a fall in it.</Empty>
    );
  }
  return (
    <>
      <table>
        <thead>
          <tr>
            <th>Year</th>
            {["Start", "Peak", "End", "Length", "Peak NDVI"].map((name) => (
              <th key={name} class={name === "Length" ? "number roomy-only" : "number wraps"}>
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {seasons.toReversed().map(({ year, start, peak, end, length_days, peak_ndvi }) => (
            <tr key={`${year} ${peak}`}>
              <th scope="row">{year}</th>
              {Object.entries({ start, peak, end }).map(([name, day]) => (
                <td key={name} class="number">
                  {day ? dayAndMonth(day) : NONE}
                </td>
              ))}
              <td class="number roomy-only">{length_days === null ? NONE : plural(length_days, "day")}</td>
              <td class="number">{decimal(peak_ndvi)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {seasons.some(({ start, peak, end }) => !(start && peak && end)) && (
        <p class="note">A dash is a date that cloud hid, that has not come, or that the curve is too flat to show.</p>
      )}
    </>
  );
}

function Years({ region, subject, query }: { region: string; subject: string; query: Query }): VNode {
  const weeks = useSeries(region, regionPath(region, "weekly"), query);
  const years = new Set(weeks.data?.filter(isClear).map((point) => String(isoYear(point.week))));
  const choices = [...years].reverse().map((year) => [year, year] as const);
  const wanted = useQuery().get("year");
  const year = choices.length > 0 ? chosen(choices, wanted) : "";
  return (
    <section class="card stack tight history tall-chart" aria-label="Year on year">
      <div class="row apart">
        <h2>Year on year</h2>
        {year && <Select label="Year" choices={choices} value={year} onChange={(value) => setQuery({ year: value })} />}
      </div>
      <Loaded resource={weeks}>
        {(series) => <YearsChart series={series} subject={subject} year={Number(year)} />}
      </Loaded>
    </section>
  );
}

export function SeasonsPage({ region }: RegionPageProps): VNode {
  const { product, zone } = useChoice(region);
  const query = { product, zone: zone?.name };
  const live = { on: ["data"], region: region.name } as const;
  const path = regionPath(region.name, "seasons");
  const seasons = useResource<SeasonPage>(product && api(path, query), live);
  const trend = useResource<Trend>(product && api(regionPath(region.name, "trend"), query), live);
  if (!product) {
    return <Empty title="No imagery here yet" />;
  }
  const zones = [["", "Whole region"] as const, ...region.zones.map(({ name }) => [name, name] as const)];
  return (
    <>
      <div class="row apart">
        <Loaded resource={trend}>{(data) => <VerdictLine {...trendVerdict(data)} />}</Loaded>
        <div class="row">
          <ProductChoice region={region} product={product} />
          {zones.length > 1 && (
            <Select
              label="Zone"
              choices={zones}
              value={zone?.name ?? ""}
              onChange={(name) => setQuery({ zone: name })}
            />
          )}
        </div>
      </div>
      <div class="columns wide-first">
        <Years region={region.name} subject={zone?.name ?? region.name} query={query} />
        <section class="card stack tight" aria-label="Growing seasons">
          <div class="row apart">
            <h2>Growing seasons</h2>
            <Download href={api(path, { ...query, format: "csv" })} format="CSV" of="the seasons" />
          </div>
          <Loaded resource={seasons}>{({ items }) => <SeasonTable seasons={items} />}</Loaded>
        </section>
      </div>
    </>
  );
}
