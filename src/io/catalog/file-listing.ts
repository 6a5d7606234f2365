/** What the catalogs that list plain files have in common. */
import type { Asset } from "../../core/products/granule.ts";
import { groupFiles } from "../../core/products/names.ts";
import type { Product } from "../../core/products/product.ts";
import { PRODUCTS, productOf } from "../../core/products/table.ts";
import type { Day } from "../../core/week.ts";
import { shownUrl } from "../net/url.ts";
import type { SourceSettings } from "./source.ts";

export function productsOf({ product, definition }: SourceSettings): Product[] {
  return product === null ? PRODUCTS : [productOf({ product, definition })];
}

export function withinDates({ fromDay, toDay }: SourceSettings, granule: { day: Day }): boolean {
  return (fromDay === null || granule.day >= fromDay) && (toDay === null || granule.day <= toDay);
}

export function describeDates({ fromDay, toDay }: SourceSettings): string {
  return fromDay ? `from ${fromDay} to ${toDay ?? "today"}` : `up to ${toDay ?? "today"}`;
}

function fileName(file: Asset): string {
  return shownUrl(file.href).split(/[\\/]/).pop() as string;
}

/** Says why these files make no granule of the source. */
export function explainNoGranules(source: SourceSettings, files: Asset[]): string {
  const where = shownUrl(source.location);
  const products = productsOf(source);
  const days = groupFiles(files, products).map((granule) => granule.day);
  if (days.length > 0) {
    days.sort();
    return `The granules in ${where} date from ${days[0]} to ${days.at(-1)}, and none lies ${describeDates(source)}: change --from or --to.`;
  }
  const [other] = groupFiles(files, PRODUCTS);
  if (other) {
    return `${where} holds no ${source.product} granule, but it holds ${other.product}: change or leave out --product.`;
  }
  const hdf = files.find((file) => /\.(hdf|h5|he5|hdf4)$/i.test(file.href));
  if (hdf) {
    const stem = fileName(hdf).replace(/\.\w+$/, "");
    return (
      `${shownUrl(hdf.href)} is HDF, which Leafwatch cannot read: order GeoTIFF from AppEEARS, or list its layers with gdalinfo ` +
      `and convert each with \`gdal_translate SUBDATASET ${stem}_LAYER.tif\`, where LAYER is the layer's name with _ for spaces.`
    );
  }
  const archive = files.find((file) => /\.(tar|tar\.gz|tgz|zip)$/i.test(file.href));
  const seen = files.length === 0 ? "it is empty" : `it holds files such as ${fileName(archive ?? files[0])}`;
  const examples = products.map((product) => `\n  ${product.exampleName}  (${product.id})`).join("");
  const advice = archive ? "Unpack the archives. " : "";
  return `No granule was found in ${where}: ${seen}. ${advice}Leafwatch expects GeoTIFF files with names such as:${examples}`;
}
