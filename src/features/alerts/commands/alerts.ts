import { type Command, Option } from "commander";
import {
  ALERT_KINDS,
  ALERT_STATUSES,
  type AlertKind,
  type AlertStatus,
  DIRECTIONS,
  type Direction,
  REVIEWS,
  type Review,
} from "../../../core/alerts/alert.ts";
import { ALERT_COLUMNS } from "../../../core/alerts/alert-record.ts";
import { CAUSES, type Cause } from "../../../core/change/cause.ts";
import type { Day } from "../../../core/week.ts";
import { counted } from "../../../core/wording.ts";
import { readBacklog } from "../../../platform/jobs/queue.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import {
  addDateRange,
  commaList,
  examples,
  type Format,
  formatOption,
  numberBetween,
  someOf,
  wholeNumberBetween,
} from "../../../platform/terminal/options.ts";
import { printJson, printNote, printRows } from "../../../platform/terminal/output.ts";
import { withDatabase } from "../../../platform/terminal/session.ts";
import { layerToShow } from "../../regions/commands/layer.ts";
import { minAreaOption, productOption } from "../../regions/commands/options.ts";
import { regionNamed, zoneNamed } from "../../regions/sql/regions.ts";
import { layerStatus } from "../../weekly/operations/layer-status.ts";
import { coversNamed } from "../operations/class-filter.ts";
import { alertNumbered } from "../operations/evidence.ts";
import { alertFeature, alertRecord } from "../operations/records.ts";
import {
  type AlertFilter,
  type AlertPage,
  type AlertRow,
  countAlerts,
  defaultKinds,
  NOT_DISMISSED,
  queryAlerts,
} from "../sql/alerts.ts";

interface AlertsOptions {
  kind?: AlertKind[];
  status?: AlertStatus[];
  review?: Review[];
  direction?: Direction;
  cause?: Cause[];
  notable?: boolean;
  partOf?: number;
  zone?: string;
  landCover?: string[];
  from?: Day;
  to?: Day;
  minSeverity?: number;
  minArea?: number;
  sort: AlertPage["order"];
  limit?: number;
  product?: string;
  format: Format;
}

const BRIEF = [
  "id",
  "severity",
  "direction",
  "cause",
  "status",
  "started_on",
  "confirmed_on",
  "area_ha",
  "magnitude",
  "ndvi_before",
  "ndvi_after",
];

async function findAlerts(sql: Sql, name: string, options: AlertsOptions): Promise<AlertRow[]> {
  const region = await regionNamed(sql, name);
  const zone = options.zone === undefined ? undefined : await zoneNamed(sql, region, options.zone);
  const layer = await layerToShow(sql, region, options.product);
  if (!layer) {
    return [];
  }
  const leader = options.partOf === undefined ? undefined : await alertNumbered(sql, options.partOf);
  const filter: AlertFilter = {
    regionId: region.id,
    // The dashboard's list has every product, and an alert's parts are of its own.
    product: (options.notable || leader) && options.product === undefined ? undefined : layer.product,
    kinds: options.kind ?? defaultKinds(options),
    statuses: options.status ?? ["provisional", "confirmed", "ended"],
    reviews: options.review ?? (options.notable ? NOT_DISMISSED : undefined),
    direction: options.direction,
    causes: options.cause,
    notable: options.notable,
    partOf: leader?.id,
    zone,
    landCovers: options.landCover && (await coversNamed(sql, region, options.landCover)),
    from: options.from,
    to: options.to,
    minSeverity: options.minSeverity,
    minAreaHa: options.minArea,
  };
  const rows = await queryAlerts(sql, filter, {
    order: options.sort,
    limit: options.limit,
    withShapes: options.format === "geojson",
  });
  if (options.landCover && (await readBacklog(sql, region.id)).some(({ stage }) => stage === "objects")) {
    printNote("Some objects are still to be classified by `leafwatch run`, so this list may change.");
  }
  if (rows.length === 0) {
    printNote((await layerStatus(sql, layer)).note ?? "No alert matches.");
  }
  const spells = options.kind || !filter.kinds ? 0 : await countAlerts(sql, { ...filter, kinds: ["region", "zone"] });
  if (spells > 0 && options.format === "table") {
    printNote(`With --kind region,zone: ${counted(spells, "spell")} of abnormal weeks, such as a drought brings.`);
  }
  return rows;
}

export function define(command: Command): void {
  command
    .summary("list where and when a region's vegetation changed")
    .description(
      "Lists a region's alerts, the most severe first. CSV, JSON and GeoJSON have more columns than the table.",
    )
    .argument("<name>", "the region")
    .option("--kind <kinds>", "patch, region, zone or all (default: patch)", someOf(ALERT_KINDS))
    .option(
      "--status <statuses>",
      `${ALERT_STATUSES.join(", ")} or all (default: all but retracted)`,
      someOf(ALERT_STATUSES),
    )
    .option("--review <reviews>", `${REVIEWS.join(", ")} or all (default: all)`, someOf(REVIEWS))
    .addOption(new Option("--direction <direction>", "only losses, or only gains").choices(DIRECTIONS))
    .option("--cause <causes>", `${CAUSES.join(", ")} or all (default: all)`, someOf(CAUSES))
    .option("--notable", "the dashboard's default list: one alert for each event, of any kind, without cropping")
    .option(
      "--part-of <id>",
      "only those that are part of this alert, such as a drought's",
      wholeNumberBetween(1, Infinity),
    )
    .option("--zone <name>", "only those that lie mostly in this zone")
    .option("--land-cover <classes>", "only where the land was of these classes before, or unknown", commaList);
  addDateRange(command, "start date")
    .option("--min-severity <score>", "from 0 to 100", numberBetween(0, 100))
    .addOption(minAreaOption("only those at least this large"))
    .addOption(
      new Option("--sort <order>", "what comes first").choices(["severity", "newest", "area"]).default("severity"),
    )
    .option("--limit <count>", "at most this many", wholeNumberBetween(1, Infinity))
    .addOption(productOption())
    .addOption(formatOption(["table", "csv", "json", "geojson"]))
    .action(async (name: string, options: AlertsOptions) => {
      const rows = await withDatabase(command, (database) => findAlerts(database, name, options));
      if (options.format === "geojson") {
        printJson({ type: "FeatureCollection", features: rows.map(alertFeature) });
        return;
      }
      const kind = options.kind || !defaultKinds(options) ? ["kind"] : [];
      const product = rows.some((row) => row.product !== rows[0].product) ? ["product"] : [];
      const partOf = rows.some((row) => row.partOf !== null) ? ["part_of"] : [];
      const parts = rows.some((row) => row.parts > 0) ? ["parts"] : [];
      const zone = rows.some((row) => row.zoneName !== null) ? ["zone"] : [];
      const cover = rows.some((row) => row.landCover !== null) ? ["land_cover"] : [];
      const review = rows.some((row) => row.review !== "unreviewed") ? ["review", "review_note"] : [];
      printRows(options.format, ALERT_COLUMNS, rows.map(alertRecord), [
        ...BRIEF,
        ...cover,
        "longitude",
        "latitude",
        ...kind,
        ...zone,
        ...product,
        ...partOf,
        ...parts,
        ...review,
      ]);
    });
  examples(command, [
    "alerts forest --notable",
    "alerts forest --cause clearing,burn --limit 10",
    "alerts forest --direction loss --status confirmed --from 2024 --format geojson > losses.geojson",
    "alerts province --kind region,zone",
  ]);
}
