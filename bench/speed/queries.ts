/** Requests to a running server, one after another, while it is idle and while it backfills another region. */
import { equal, ok } from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { PNG } from "pngjs";
import { quantile } from "simple-statistics";
import { countGranules } from "../../src/features/ingest/sql/granule-counts.ts";
import { hasWork } from "../../src/platform/jobs/lanes.ts";
import type { Database } from "../../src/platform/postgres/sql.ts";
import { tileOf } from "../../test/support/slippy.ts";
import { type Archive, adding, describeArchive, placeOf } from "./archive.ts";
import { backfilled, REGION } from "./backfill.ts";
import type { Line } from "./line.ts";
import { longer, type Scale } from "./scale.ts";

interface Query {
  name: string;
  mostMilliseconds: number;
  path(step: number): string;
  check(body: Buffer): void;
}

/** They start the server's threads and connections, and are not counted. */
const WARM_UPS = 10;

/** Strides that share no factor with the number of zones or weeks, so that no request repeats the one before. */
const ZONE_STRIDE = 37;
const WEEK_STRIDE = 29;

/** With more of a week under cloud, a whole map tile might be. */
const NEARLY_ALL = 0.99;

function queriesOf(archive: Archive): Query[] {
  const { known, plan } = archive;
  const mostPixels = Math.max(...known.map(({ pixels }) => pixels));
  // The first two years have no anomaly yet.
  const clear = known.slice((2 * known.length) / plan.years).filter(({ pixels }) => pixels > NEARLY_ALL * mostPixels);
  const weekly: Query = {
    name: "A zone's whole weekly history",
    mostMilliseconds: 50,
    path: (step) => `weekly?limit=10000&zone=zone-${1 + ((step * ZONE_STRIDE) % (plan.zones[0] * plan.zones[1]))}`,
    check(body): void {
      const { items } = JSON.parse(body.toString()) as { items: { granules: number }[] };
      const granules = items.reduce((sum, item) => sum + item.granules, 0);
      equal(granules, known.length, `A zone's history counts ${granules} granules of ${known.length}.`);
    },
  };
  const tile: Query = {
    name: "A map tile, zoom 10 to 14",
    mostMilliseconds: 100,
    path(step): string {
      const { path } = tileOf(10 + (step % 5), placeOf(archive, "burn"));
      return `maps/${step % 2 === 0 ? "ndvi" : "anomaly"}/${path}?week=${clear[(step * WEEK_STRIDE) % clear.length].day}`;
    },
    check: (body) => ok(PNG.sync.read(body).data.some(Boolean), "A map tile of a clear week is empty."),
  };
  return [weekly, tile];
}

/** Answers are checked afterwards, so that the client takes no core from the server. */
async function timeQuery(url: string, query: Query, count: number, when: string): Promise<Line> {
  const bodies: Buffer[] = [];
  const milliseconds: number[] = [];
  for (let step = 0; step < WARM_UPS + count; step++) {
    const start = performance.now();
    const response = await fetch(`${url}/api/v1/regions/${REGION}/${query.path(step)}`);
    bodies.push(Buffer.from(await response.arrayBuffer()));
    milliseconds.push(performance.now() - start);
    ok(response.ok, `${response.url} was answered with ${response.status}.`);
  }
  bodies.forEach(query.check);
  const [middle, slow] = quantile(milliseconds.slice(WARM_UPS), [0.5, 0.95]);
  return {
    work: `${query.name}, ${when}`,
    figure: `p95 ${slow.toFixed(0)} ms, median ${middle.toFixed(0)} ms`,
    target: `p95 under ${query.mostMilliseconds} ms`,
    holds: slow < query.mostMilliseconds,
  };
}

async function untilBackfilling(database: Database): Promise<void> {
  while ((await countGranules(database, {})).pending === 0) {
    await sleep(25);
  }
}

export async function queries({ farms, province, requests }: Scale): Promise<Line[]> {
  const { instance, archive } = await backfilled(farms);
  const other = await backfilled(longer(province));
  const [weekly, tile] = queriesOf(archive);
  const size = `(${describeArchive(farms)})`;
  const lines: Line[] = [];
  const servers = [instance, other.instance].map((each) => each.start(["run", "--port", "0"]));
  try {
    const said = await Promise.all(servers.map((server) => server.says(/dashboard is at (\S+?)\/?\n/)));
    const [url, otherUrl] = said.map((match) => match[1]);
    const [, wideTile] = queriesOf(other.archive);
    lines.push(await timeQuery(url, weekly, requests, `idle ${size}`));
    lines.push(await timeQuery(url, tile, requests, `idle ${size}`));
    lines.push(await timeQuery(otherUrl, wideTile, requests, `idle (${describeArchive(other.archive.plan)})`));
    await instance.withDatabase(async (database) => {
      await Promise.all([instance.run(...adding(other.archive, "backfill")), untilBackfilling(database)]);
      lines.push(await timeQuery(url, tile, requests, `during a backfill ${size}`));
      lines.push(await timeQuery(url, weekly, requests, "during a backfill"));
      ok(await hasWork(database, ["alerts"]), "The backfill ended before the requests did.");
    });
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
  return lines;
}
