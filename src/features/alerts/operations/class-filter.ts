import { UsageError } from "../../../core/errors.ts";
import { className } from "../../../core/learn/examples.ts";
import { UNKNOWN_COVER } from "../../../core/objects/earlier-cover.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { listNames, type Region } from "../../regions/sql/regions.ts";
import { listClasses } from "../sql/alerts.ts";

/** The classes that a filter names. One that no model knows is refused, since no alert would read as "no change". */
export async function coversNamed(sql: Sql, region: Region | undefined, names: string[]): Promise<string[]> {
  const classes = await listClasses(sql, region?.id);
  const known = [...classes, UNKNOWN_COVER];
  // A list is split at commas, which a class may hold.
  const whole = className(names.join(", "));
  const plain = (name: string): string => name.replace(/, ?/g, ",").toLowerCase();
  const find = (name: string): string | undefined =>
    known.find((one) => one === name) ?? known.find((one) => plain(one) === plain(name));
  const found = (names.length > 1 && find(whole) ? [whole] : names.map(className)).map((name) => {
    const match = find(name);
    if (match === undefined) {
      const way = classes.length > 0 ? `Choose from ${listNames(known)}` : "Give the region a model first";
      throw new UsageError(`${region ? `"${region.name}" has no` : "No region has the"} land cover "${name}". ${way}.`);
    }
    return match;
  });
  return [...new Set(found)].sort();
}
