/** The key layouts of the MODIS and USGS buckets. They sort by place before date, so only a region's part is listed. */
import type { Shape } from "../../core/geo/geometry.ts";
import { type Day, dayNumber, today } from "../../core/week.ts";
import { productsOf } from "./file-listing.ts";
import { landsatPlaces, modisTiles } from "./place.ts";
import type { SourceSettings } from "./source.ts";

/** The keys under a prefix; or only those whose remainder sorts after `after` and before `before`. */
export interface KeyRange {
  prefix: string;
  after?: string;
  before?: string;
}

/** `MCD43A4.006/21/11/2017006/` */
const MODIS_FOLDER = /\/M([OY]|C)D(\d\d[A-Z\d]{2})\.\d{3}\/((?:\d\d\/){0,2})$/;

/** `collection02/level-2/standard/oli-tirs/2023/033/032/` */
const USGS_TRUNK = "collection02/level-2/standard/";
const USGS_FOLDER = /\/collection02\/(?:level-2\/(?:standard\/((?:oli-tirs|etm|tm)\/[\d/]*)?)?)?$/;

/** The years in which each sensor worked. */
const USGS_SENSORS: [string, number, number][] = [
  ["oli-tirs", 2013, Infinity],
  ["etm", 1999, 2024],
  ["tm", 1982, 2013],
];

function yearOf(day: Day): number {
  return Number(day.slice(0, 4));
}

function ordinalDate(day: Day): string {
  return String(1000 * yearOf(day) + dayNumber(day) - dayNumber(`${yearOf(day)}-01-01`) + 1);
}

function takes(source: SourceSettings, product: string): boolean {
  return productsOf(source).some(({ id }) => id === product);
}

function usgsRanges(root: string, source: SourceSettings, shape: Shape): KeyRange[] {
  const places = takes(source, "landsat-c2") ? landsatPlaces(shape) : [];
  const ranges: KeyRange[] = [];
  for (const [sensor, first, last] of USGS_SENSORS) {
    const earliest = Math.max(first, source.fromDay ? yearOf(source.fromDay) : 0);
    for (let year = Math.min(last, yearOf(today()), yearOf(source.toDay ?? today())); year >= earliest; year--) {
      ranges.push(...places.map((place) => ({ prefix: `${root}${USGS_TRUNK}${sensor}/${year}/${place}/` })));
    }
  }
  return ranges;
}

function modisRanges(root: string, { fromDay, toDay }: SourceSettings, shape: Shape): KeyRange[] {
  return modisTiles(shape).map((tile) => ({
    prefix: `${root}${tile.slice(1, 3)}/${tile.slice(4)}/`,
    after: fromDay ? ordinalDate(fromDay) : undefined,
    // 0 sorts just after the slash that ends the date.
    before: toDay ? `${ordinalDate(toDay)}0` : undefined,
  }));
}

export function isLayoutFolder(prefix: string): boolean {
  return MODIS_FOLDER.test(prefix) || USGS_FOLDER.test(prefix);
}

/** Whether a folder's own folders are those of the layout. Users name theirs after products too, and fill them freely. */
export function followsLayout(prefix: string, folders: string[]): boolean {
  const expected = MODIS_FOLDER.test(prefix) ? /^(\d\d|\d{7})$/ : /^(level-2|standard|oli-tirs|etm|tm|\d{3,4})$/;
  return folders.some((folder) => expected.test(folder));
}

/** The parts of a layout's folder that may hold the source's granules over a region. */
export function keyRangesIn(prefix: string, source: SourceSettings, shape: Shape): KeyRange[] {
  const modis = MODIS_FOLDER.exec(prefix);
  if (modis && !takes(source, `${modis[1] === "C" ? "mcd" : "mod"}${modis[2].toLowerCase()}`)) {
    return [];
  }
  const ranges = modis
    ? modisRanges(prefix.slice(0, prefix.length - modis[3].length), source, shape)
    : usgsRanges(prefix.slice(0, prefix.lastIndexOf("collection02/")), source, shape);
  return ranges.filter((range) => range.prefix.startsWith(prefix));
}
