/** Granules whose files are told apart by a label, such as a STAC asset's key or a column's name, and not by name. */
import type { Asset, Granule } from "../../core/products/granule.ts";
import { measuredRoles } from "../../core/products/names.ts";
import { type Product, SPECTRAL_ROLES } from "../../core/products/product.ts";
import type { Day } from "../../core/week.ts";
import { plainName } from "../table/table.ts";

/** STAC's common names. Where a scene has both `nir` and `nir08`, the first is the sharper one. */
const OTHER_NAMES: Record<string, string | undefined> = {
  nir08: "nir",
  nearinfrared: "nir",
  swir16: "swir1",
  swir22: "swir2",
};

/** What the one file of a product with all its bands together may be called. */
const WHOLE_FILE = ["url", "href", "file", "path", "data", "image"];

const QUALITY = ["qa", "quality", "mask"];

function plainLabel(label: string): string {
  return plainName(label).replace(/(?<=.)(url|href|path|file|band)$/, "");
}

/** A layer that means different things on different sensors, as `SR_B4` does, names no role. */
function rolesOfLayer(label: string, product: Product): string[] {
  const meanings = product.namings.flatMap(({ layers }) =>
    Object.entries(layers)
      .filter(([layer]) => plainLabel(layer) === label || (layer === "" && WHOLE_FILE.includes(label)))
      .map(([, roles]) => [roles].flat()),
  );
  return new Set(meanings.map(String)).size === 1 ? meanings[0] : [];
}

function rolesOf(label: string, product: Product): string[] {
  const needed = product.quality.filter((rule) => !rule.optional && !rule.standsInFor);
  if (QUALITY.includes(label) && needed.length === 1) {
    return [needed[0].role];
  }
  const roles = [...SPECTRAL_ROLES, "ndvi", ...product.quality.map((rule) => rule.role)];
  const named = roles.filter((role) => plainName(role) === (OTHER_NAMES[label] ?? label));
  return [...named, ...rolesOfLayer(label, product)];
}

export interface Scene {
  name: string;
  day: Day;
  /** Such as `landsat-8`, if it is known. */
  platform?: string;
  files: [label: string, asset: Asset][];
}

/** Landsat's QA rules go by the first letters of its scenes' names. */
function platformOf({ name, platform = "" }: Scene): string {
  const number = /^landsat\W?_?([45789])$/i.exec(platform)?.[1];
  const sensor = Number(number) > 7 ? "C" : number === "7" ? "E" : "T";
  return number ? `L${sensor}0${number}` : name.slice(0, 4);
}

export function assetsByLabel(labelled: Scene["files"], product: Product): Record<string, Asset> {
  const files = labelled.map(([label, asset]) => ({ label: plainLabel(label), asset }));
  const isLoose = (label: string): number => Number(OTHER_NAMES[label] !== undefined || QUALITY.includes(label));
  const assets: Record<string, Asset> = {};
  for (const { label, asset } of files.sort((one, other) => isLoose(one.label) - isLoose(other.label))) {
    for (const role of rolesOf(label, product)) {
      assets[role] ??= asset;
    }
  }
  return assets;
}

/** Undefined if no file has a label that NDVI could come from. */
export function labelledGranule(scene: Scene, product: Product): Granule | undefined {
  const { name, day } = scene;
  const assets = assetsByLabel(scene.files, product);
  const acquisition = `${platformOf(scene)}/${name}/${day}`;
  const granule = { product: product.id, name, acquisition, version: "", day, assets };
  return measuredRoles(product).some((role) => assets[role]) ? granule : undefined;
}
