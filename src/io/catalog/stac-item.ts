/** From a STAC item to a granule. File names come first, as they give the date and processing that ids may lack. */
import type { Asset, Granule } from "../../core/products/granule.ts";
import { groupFiles } from "../../core/products/names.ts";
import { offsetOfItem } from "../../core/products/offset.ts";
import { type Product, SPECTRAL_ROLES } from "../../core/products/product.ts";
import { PRODUCTS } from "../../core/products/table.ts";
import { type Day, dayOfTime } from "../../core/week.ts";
import { requireConsentToPay } from "../net/s3-access.ts";
import { isHttp, isS3, mayHoldSecret, shownUrl } from "../net/url.ts";
import { labelledGranule, type Scene } from "./labelled-files.ts";
import { fileAt, type ListedFile, type Listing, resolveHref, type Trail } from "./links.ts";
import { PRESETS } from "./presets.ts";
import { linksOf, type StacAsset, type StacItem } from "./stac-document.ts";

interface ItemFile extends ListedFile {
  key: string;
  described: StacAsset;
}

/** Its web addresses need a login that only a browser can make. */
const NEEDS_BROWSER = "https://landsatlook.usgs.gov/";

const NO_PIXELS = /\.(jp2|jpe?g|png|xml|json|txt|html)([?#]|$)/i;

/** Where an item that a search gave is found again: the search cannot be repeated by its address alone. */
function addressOfFound(
  { collection = "", id }: StacItem,
  self: string | undefined,
  search: string,
  source: string,
): string {
  const items = search.replace(/\/search$/, `/collections/${encodeURIComponent(collection)}/items`);
  const address = shownUrl(self ?? `${items}/${encodeURIComponent(id)}`);
  // The query that opens the collection is the only one that may be kept, and may well open its items too.
  const isBeside =
    [address, source].every((href) => URL.canParse(href)) && new URL(address).origin === new URL(source).origin;
  return address + (isBeside ? new URL(source).search : "");
}

function trailOf(item: StacItem, listing: Listing, self: string | undefined, searched: string | undefined): Trail {
  if (self && !mayHoldSecret(self)) {
    return { signedIn: self };
  }
  return searched ? { signedIn: addressOfFound(item, self, listing.name, searched) } : listing.trail;
}

/**
 * `own` says that the document is the item itself, and not a page that holds it. `searched` is the source's address, if
 * the page is the answer to a search.
 */
export function filesOfItem(item: StacItem, listing: Listing, own: boolean, searched?: string): ItemFile[] {
  const links = own ? [] : linksOf(item, "self").map(({ href }) => resolveHref(href, listing.href));
  const self = links.slice(0, 1).find(isHttp);
  const base = self ?? listing.href;
  const trail = trailOf(item, listing, self, searched);
  return Object.entries(item.assets).flatMap(([key, main]) => {
    const inBucket =
      listing.access.requesterPays || main.href.startsWith(NEEDS_BROWSER) ? main.alternate?.s3 : undefined;
    const described = { ...main, ...inBucket };
    return main.href
      ? [{ key, described, ...fileAt(resolveHref(described.href, base), listing.access, trail, [item.id, key]) }]
      : [];
  });
}

/** A composite's `datetime` is null. */
export function dayOfItem({ properties }: StacItem): Day | undefined {
  const text = String(properties.datetime ?? properties.start_datetime);
  const time = /^\d{4}-\d\d-\d\d/.test(text) ? Date.parse(/[T ][\d:.]+$/.test(text) ? `${text}Z` : text) : Number.NaN;
  return Number.isFinite(time) ? dayOfTime(time) : undefined;
}

/** NASA lists each file twice. The copy in S3 can be read only from within Amazon's own region. */
function byName(files: ItemFile[], products: Product[]): Granule[] {
  const assets = files.map(({ asset }) => asset);
  const onWeb = groupFiles(
    assets.filter(({ href }) => !isS3(href)),
    products,
  );
  return onWeb.length > 0 ? onWeb : groupFiles(assets, products);
}

function byKey(item: StacItem, files: ItemFile[], products: Product[]): Granule[] {
  const ofCollection = PRESETS.find(({ collections }) => collections.includes(item.collection ?? ""))?.product;
  const product = products.length === 1 ? products[0] : products.find(({ id }) => id === ofCollection);
  const day = dayOfItem(item);
  const images = files.filter(({ asset }) => !NO_PIXELS.test(asset.href));
  const commonNames = images.flatMap(({ described, asset }): Scene["files"] => {
    const bands = described.bands ?? described["eo:bands"] ?? [described];
    const name = bands.length === 1 && (bands[0]["eo:common_name"] ?? bands[0].common_name);
    return typeof name === "string" ? [[name, asset]] : [];
  });
  const labelled = [...images.map(({ key, asset }): Scene["files"][number] => [key, asset]), ...commonNames];
  const platform = String(item.properties.platform);
  const granule = product && day && labelledGranule({ name: item.id, day, platform, files: labelled }, product);
  return granule ? [granule] : [];
}

/** In a band, as 1.0 or 1.1 writes it; or on the asset or the item, as 1.1 allows. */
function declared(item: StacItem, asset: StacAsset, name: "scale" | "offset"): number | undefined {
  const key = `raster:${name}`;
  const places = [asset["raster:bands"]?.[0]?.[name], asset.bands?.[0]?.[key], asset[key], item.properties[key]];
  return places.find((value) => typeof value === "number");
}

/** A provider's file has its product's scale whatever the catalog says, as tools copy wrong ones from the file's tags. */
function scalingOf(item: StacItem, asset: StacAsset, product: Product, isNamed: boolean): Partial<Asset> {
  const [scale, offset] = [declared(item, asset, "scale"), declared(item, asset, "offset")];
  if (product.baselineOffset) {
    const known = offsetOfItem(product, item.properties) ?? offset;
    return known === undefined ? {} : { offset: known };
  }
  const isOwn = product.bands !== undefined;
  return !isNamed && !isOwn && scale && scale > 0 && scale < 1 ? { scale, offset } : {};
}

function claimedEpsg(...holders: Record<string, unknown>[]): number | undefined {
  const code = holders.map((holder) => holder["proj:code"] ?? holder["proj:epsg"]).find(Boolean);
  return Number(/^(?:EPSG:)?(\d+)$/i.exec(String(code))?.[1]) || undefined;
}

/** Nearly always one, or none if the item is of none of the products. */
export function granulesOfItem(item: StacItem, files: ItemFile[], products: Product[]): Granule[] {
  const named = byName(files, products);
  const isOfOther = (): boolean => !products[0].bands && byName(files, PRODUCTS).length > 0;
  const granules = named.length > 0 || isOfOther() ? named : byKey(item, files, products);
  const described = (asset: Asset): StacAsset =>
    (files.find((file) => file.asset.href === asset.href) as ItemFile).described;
  return granules.map((granule) => {
    const product = products.find(({ id }) => id === granule.product) as Product;
    const assets = Object.entries(granule.assets).map(([role, asset]): [string, Asset] => {
      const isPaid = described(asset)["storage:requester_pays"] ?? item.properties["storage:requester_pays"];
      requireConsentToPay(asset.href, asset.access ?? {}, isPaid === true);
      const isMeasured = role === "ndvi" || SPECTRAL_ROLES.some((spectral) => spectral === role);
      return [role, isMeasured ? { ...asset, ...scalingOf(item, described(asset), product, named.length > 0) } : asset];
    });
    const epsg = claimedEpsg(described(assets[0][1]), item.properties);
    const itemId = item.id !== granule.name && item.id;
    return {
      ...granule,
      assets: Object.fromEntries(assets),
      ...(itemId && { itemId }),
      ...(epsg && { claimedEpsg: epsg }),
    };
  });
}
