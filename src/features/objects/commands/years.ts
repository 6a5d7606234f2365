import { counted } from "../../../core/wording.ts";
import { readBacklog } from "../../../platform/jobs/queue.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { printNote, shellWord } from "../../../platform/terminal/output.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import { listObjectYears, type ObjectYear } from "../sql/objects.ts";

/** It tells the user whatever would make the objects mislead. */
export async function yearsToShow(sql: Sql, layer: GriddedLayer, year: number | undefined): Promise<ObjectYear[]> {
  const name = shellWord(layer.regionName);
  const all = await listObjectYears(sql, layer.id);
  const years = all.filter((one) => year === undefined || one.year === year);
  if (!layer.objects) {
    printNote(`Objects are switched off here, and not kept up to date: see \`leafwatch set ${name} --objects\`.`);
  } else if ((await readBacklog(sql, layer.regionId)).some(({ stage }) => stage === "objects")) {
    printNote("Some tiles are still to be segmented by `leafwatch run`.");
  }
  if (years.length === 0) {
    const others = all.length > 0 ? ` of ${year}. It has them for ${all.map((one) => one.year).join(", ")}` : " yet";
    printNote(`"${layer.regionName}" has no objects${others}.`);
  }
  const faulty = years.findLast((one) => one.fault);
  if (faulty) {
    const tiles = `${counted(faulty.faultyTiles, "tile")} of ${faulty.year}`;
    printNote(`Bands could not be read for ${tiles}, and \`leafwatch retry ${name}\` tries again. ${faulty.fault}`);
  }
  return years;
}
