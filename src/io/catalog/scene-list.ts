/** A table of scenes: a date and an address for each band, or the form in which the MODIS buckets list theirs. */
import { createHash } from "node:crypto";
import { InputError } from "../../core/errors.ts";
import { groupBy, inBatches } from "../../core/groups.ts";
import type { Granule } from "../../core/products/granule.ts";
import { groupFiles } from "../../core/products/names.ts";
import { PRODUCTS, productOf } from "../../core/products/table.ts";
import type { Day } from "../../core/week.ts";
import { quoteList } from "../../core/wording.ts";
import { isRemote, shownUrl } from "../net/url.ts";
import { parseDays } from "../table/dates.ts";
import { parseTable } from "../table/read.ts";
import { columnsNamed, findColumn, type Table } from "../table/table.ts";
import { type Catalog, type CatalogQuery, PAGE_SIZE } from "./catalog.ts";
import { describeDates, productsOf, withinDates } from "./file-listing.ts";
import { assetsByLabel, labelledGranule, type Scene } from "./labelled-files.ts";
import { fileAt, type ListedFile, type Listing, resolveHref } from "./links.ts";
import { modisTiles } from "./place.ts";
import type { SourceSettings } from "./source.ts";

const DATE_COLUMNS = ["date", "datetime", "acquisition date", "acquired", "day", "time"];
const NAME_COLUMNS = ["id", "name", "scene", "scene id", "granule"];
const PLATFORM_COLUMNS = ["platform", "satellite"];

const FILE_ENDING = /\.(g?tiff?|geotiff?|hdf|jp2)(\?|$)/i;

const FORM = "A scene list has the columns date, red, nir and the product's QA layer, such as qa_pixel.";

/** The layers as the MODIS buckets name them: `B01`, `B01qa`, `NDVI_B01`. */
const BUCKET_LAYER = /(^|_)B\d\d(qa)?$/;

/** Each row gives a granule's `index.html`, beside which lie its bands. The list covers the whole Earth. */
function bucketGranules(
  { source, shape }: CatalogQuery,
  listing: Listing,
  rows: [url: string, id: string][],
): Granule[] {
  const tiles = new Set(modisTiles(shape));
  const products = productsOf(source);
  const layersOf = (id: string): string[] => {
    const product = products.find((known) => known.id === id.split(".")[0].toLowerCase().replace("myd", "mod"));
    return Object.keys(product?.namings[0].layers ?? {}).filter((layer) => BUCKET_LAYER.test(layer));
  };
  const files = rows
    .filter(([, id]) => tiles.has(id.split(".")[2]))
    .flatMap(([url, id]) => {
      const folder = url.replace(/\/(index\.html)?$/, "");
      return layersOf(id).map((layer) => resolveHref(`${folder}/${id}_${layer}.TIF`, listing.href));
    })
    .map((address) => fileAt(address, listing.access, listing.trail, []).asset);
  return groupFiles(files, products);
}

/** A row's files, with what else it says of them. */
interface Row extends Omit<Scene, "day"> {
  day: Day | undefined;
  /** The file and line. */
  where: string;
  /** Such as `2 of 3` among rows that only their queries tell apart. Empty for nearly every row. */
  twin: string;
  listed: ListedFile[];
}

/** For each row, its `twin`. The count is part of it, so that a row which comes between cannot take another's place. */
function twinsOf(rows: { key: string; addresses: string }[]): string[] {
  const alike = new Map(
    [...groupBy(rows, ({ key }) => key)].map(([key, some]) => [key, [...new Set(some.map((row) => row.addresses))]]),
  );
  return rows.map(({ key, addresses }) => {
    const all = alike.get(key) as string[];
    return all.length > 1 ? `${all.indexOf(addresses) + 1} of ${all.length}` : "";
  });
}

function rowsOf(listing: Listing, table: Table): Row[] {
  const [date, name, platform] = [DATE_COLUMNS, NAME_COLUMNS, PLATFORM_COLUMNS].map((names) =>
    findColumn(table, names),
  );
  if (date === undefined) {
    throw new InputError(`${table.name} has no column "date", only ${quoteList(table.header)}. ${FORM}`);
  }
  const days = parseDays(table, date);
  const rows = table.rows.map((cells, row) => ({
    name: name === undefined ? "" : cells[name],
    day: days[row],
    platform: platform === undefined ? undefined : cells[platform],
    where: `${table.name}, line ${table.lines[row]}`,
    cells: cells.flatMap((cell, column) =>
      column !== name && (isRemote(cell) || FILE_ENDING.test(cell))
        ? { label: table.header[column], address: resolveHref(cell, listing.href) }
        : [],
    ),
  }));
  const twins = twinsOf(
    rows.map((row) => ({
      key: JSON.stringify([row.day, row.name, row.cells.map(({ address }) => shownUrl(address))]),
      addresses: row.cells.map(({ address }) => address).join(" "),
    })),
  );
  return rows.flatMap(({ cells, ...row }, at) => {
    const listed = cells.map(({ label, address }) =>
      fileAt(address, listing.access, listing.trail, [row.day, row.name, twins[at], label]),
    );
    const files = cells.map(({ label }, column): Scene["files"][number] => [label, listed[column].asset]);
    return files.length > 0 ? { ...row, twin: twins[at], files, listed } : [];
  });
}

/** It is the same wherever the row stands, and differs for two scenes of one day. */
function nameFor({ name, day, files, twin }: Row): string {
  const mark = createHash("sha256")
    .update(shownUrl(files[0][1].href) + twin)
    .digest("hex")
    .slice(0, 8);
  return name ? `${name}_${day}` : `${day}_${mark}`;
}

/** A file that was renamed, such as a QA layer made by the user, takes the role that its column gives. */
function withLabelledFiles(granule: Granule, row: Row): Granule {
  const renamed = row.files.filter(([, file]) => groupFiles([file], PRODUCTS).length === 0);
  const labelled = assetsByLabel(renamed, productOf({ product: granule.product, definition: null }));
  return { ...granule, assets: { ...labelled, ...granule.assets } };
}

function granulesOfRow(source: SourceSettings, row: Row): Granule[] {
  const files = row.files.map(([, file]) => file);
  // A provider's file names also give the sensor and the processing, which the columns cannot.
  const named = source.definition ? [] : groupFiles(files, PRODUCTS);
  if (named.length > 0) {
    const wanted = named.filter(({ product }) => product === (source.product ?? product));
    return wanted.map((granule) => withLabelledFiles(granule, row));
  }
  if (source.product === null) {
    throw new InputError(
      `${row.where}: the files' names do not show their product. Name it with --product, or describe it in a .json file.`,
    );
  }
  if (row.day === undefined) {
    throw new InputError(`${row.where}: the date is missing. Write it like 2024-01-31.`);
  }
  const [product] = productsOf(source);
  const granule = labelledGranule({ ...row, name: nameFor(row), day: row.day }, product);
  const found = granule ? [granule] : groupFiles(files, [product]);
  if (found.length === 0) {
    throw new InputError(`${row.where}: no column gives a band of ${product.id}. ${FORM}`);
  }
  return found;
}

function rowGranules(source: SourceSettings, rows: Row[]): Granule[] {
  const byName = new Map<string, Granule>();
  for (const row of rows) {
    for (const granule of granulesOfRow(source, row)) {
      const earlier = byName.get(granule.name)?.assets ?? {};
      if (Object.entries(granule.assets).some(([role, { href }]) => (earlier[role]?.href ?? href) !== href)) {
        throw new InputError(
          `${row.where}: an earlier row has other files for ${granule.name}. Keep one, or rename it.`,
        );
      }
      // Some lists give each band a row of its own.
      byName.set(granule.name, { ...granule, assets: { ...earlier, ...granule.assets } });
    }
  }
  return [...byName.values()];
}

function tableOf({ bytes, name }: Listing): Table {
  const isHeader = (cells: string[]): boolean => columnsNamed(cells, [...DATE_COLUMNS, "gid"]).length > 0;
  return parseTable(bytes, name, { isHeader });
}

export function filesOfSceneList(listing: Listing): ListedFile[] {
  return rowsOf(listing, tableOf(listing)).flatMap(({ listed }) => listed);
}

export function openSceneList(query: CatalogQuery, listing: Listing): Catalog {
  const { source } = query;
  const table = tableOf(listing);
  const [url, id] = ["download_url", "gid"].map((name) => findColumn(table, [name]));
  const granules =
    url !== undefined && id !== undefined
      ? bucketGranules(
          query,
          listing,
          table.rows.map((cells) => [cells[url], cells[id]]),
        )
      : rowGranules(source, rowsOf(listing, table));
  return {
    listsAll: true,
    async *list(): AsyncIterable<Granule[]> {
      yield* inBatches(
        granules.filter((granule) => withinDates(source, granule)),
        PAGE_SIZE,
      );
    },
    explainEmpty: () =>
      granules.length > 0
        ? `No scene in ${listing.name} lies ${describeDates(source)}: change --from or --to.`
        : `${listing.name} lists no scene of ${source.product ?? "a known product"} over the region. ${FORM}`,
  };
}
