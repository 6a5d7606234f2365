import type { Command } from "commander";
import type { Row } from "../../../io/table/write.ts";
import { examples, type Format, formatOption } from "../../../platform/terminal/options.ts";
import { printNote, printRows } from "../../../platform/terminal/output.ts";
import { withDatabase } from "../../../platform/terminal/session.ts";
import { listRegions } from "../../regions/sql/regions.ts";
import { type RegionStatus, regionStatus } from "../operations/status.ts";

const COLUMNS = [
  "name",
  "area_ha",
  "zones",
  "products",
  "granules",
  "newest_granule",
  "sensitivity",
  "min_area_ha",
  "sources",
];

function rowOf(status: RegionStatus): Row {
  const newest = status.sources.flatMap((source) => source.newest_granule ?? []).sort();
  return {
    name: status.region,
    area_ha: status.area_ha,
    zones: status.zones,
    products: status.layers.map((layer) => layer.product).join(", "),
    granules: status.granules.done,
    newest_granule: newest.at(-1) ?? null,
    sensitivity: status.sensitivity,
    min_area_ha: status.min_area_ha,
    sources: status.sources.map((source) => source.location).join(", "),
  };
}

export function define(command: Command): void {
  command
    .description("list the regions")
    .addOption(formatOption())
    .action(async ({ format }: { format: Format }) => {
      const statuses = await withDatabase(command, async (database) =>
        Promise.all((await listRegions(database)).map((region) => regionStatus(database, region))),
      );
      if (statuses.length === 0) {
        printNote("There is no region yet: add one with `leafwatch add`.");
      }
      printRows(format, COLUMNS, statuses.map(rowOf));
    });
  examples(command, ["list", "list --format json"]);
}
