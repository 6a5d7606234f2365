import { NotFoundError } from "../../../core/errors.ts";
import { isSwirIndex, SWIR_INDICES } from "../../../core/raster/infrared.ts";
import { WHOLE_REGION } from "../../../core/raster/zone-masks.ts";
import { weekOf } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import { queryWeeks } from "../../weekly/sql/weeks.ts";
import type { View } from "../sql/tile-inputs.ts";

/** Refuses a map of a short-wave index that its clear weeks lack. It would be empty, and be taken for cloud. */
export async function checkIndex(sql: Sql, layer: GriddedLayer, { kind, from, to }: View): Promise<void> {
  if (!isSwirIndex(kind)) {
    return;
  }
  const weeks = await queryWeeks(sql, layer.id, { zone: WHOLE_REGION, fromWeek: weekOf(from), toWeek: weekOf(to) });
  const stored = SWIR_INDICES.filter((index) => weeks.some((week) => week[`${index}Pixels`] > 0));
  if (stored.includes(kind) || weeks.every(({ pixels }) => pixels === 0)) {
    return;
  }
  const advice =
    stored.length > 0
      ? `Its imagery gives ${stored[0].toUpperCase()} there: ask for ${stored[0]}.`
      : "`leafwatch status` shows whether its granules have a short-wave band, and whether that has been read.";
  throw new NotFoundError(`"${layer.regionName}" has no ${kind.toUpperCase()} from ${from} to ${to}. ${advice}`);
}
