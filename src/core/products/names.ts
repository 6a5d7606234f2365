import type { SwirIndex } from "../raster/infrared.ts";
import { compareText, copiesOf } from "./copies.ts";
import { type NamedFile, nameReader } from "./file-name.ts";
import type { Asset, Granule } from "./granule.ts";
import type { Product, QualityRule } from "./product.ts";

/** The roles that NDVI is worked out from. The first one's file gives the granule its grid. */
export function measuredRoles(product: Product): string[] {
  return product.ndvi ? ["ndvi"] : ["red", "nir"];
}

/** The product's QA rules that this granule has the layers for. */
export function qualityRules(granule: Granule, product: Product): QualityRule[] {
  const platform = granule.acquisition.slice(0, 4).toUpperCase();
  return product.quality.filter(
    ({ role, standsInFor, platforms }) =>
      granule.assets[role] && !(standsInFor && granule.assets[standsInFor]) && (platforms?.includes(platform) ?? true),
  );
}

/** The roles that a granule still waits for. */
export function missingRoles(granule: Granule, product: Product): string[] {
  const covered = qualityRules(granule, product).map((rule) => rule.standsInFor);
  const needed = product.quality.filter((rule) => !rule.optional && !rule.standsInFor).map((rule) => rule.role);
  const roles = new Set([...measuredRoles(product), ...needed]);
  return [...roles].filter((role) => !granule.assets[role] && !covered.includes(role));
}

/** The roles that are present and that NDVI depends on. A change in any other band changes no NDVI. */
export function ndviRoles(granule: Granule, product: Product): string[] {
  const roles = new Set([...measuredRoles(product), ...qualityRules(granule, product).map((rule) => rule.role)]);
  return [...roles].filter((role) => granule.assets[role]);
}

/** The index that each short-wave band gives. */
export const INDEX_OF_ROLE: Record<string, SwirIndex> = { swir2: "nbr", swir1: "ndmi" };

/** The roles that are stored beside NDVI: the near infrared, and then the better short-wave band if there is one. */
export function infraredRoles({ assets }: Granule): string[] {
  const shortWave = Object.keys(INDEX_OF_ROLE).find((role) => assets[role]);
  return assets.nir ? ["nir", ...(shortWave ? [shortWave] : [])] : [];
}

/** An original that lies beside its converted bands is no granule of its own. */
function withoutConverted(files: NamedFile[]): NamedFile[] {
  if (files.every((file) => file.readable)) {
    return files;
  }
  const converted = new Set(files.filter((file) => file.readable).map((file) => file.product.id + file.acquisition));
  const isConverted = ({ product, acquisition, placeless }: NamedFile): boolean =>
    converted.has(product.id + acquisition) || converted.has(product.id + placeless);
  return files.filter((file) => file.readable || !isConverted(file));
}

/** The first copy keeps the plain name, so that a granule is not renamed when a second copy turns up. */
function granulesOf(files: NamedFile[]): Granule[] {
  const { product, acquisition, version, day } = files[0];
  const [name] = files.map((file) => file.name).sort(compareText);
  return copiesOf(files, measuredRoles(product)[0]).map(({ folder, assets }, at) => ({
    product: product.id,
    name: at === 0 ? name : `${name} in ${folder}`,
    acquisition,
    version,
    day,
    assets,
  }));
}

/** The granules, whole or not, that some files make up, by date and name. Files that no product knows are left out. */
export function groupFiles(files: Asset[], products: Product[]): Granule[] {
  const named = files.map(nameReader(products)).filter((file) => file !== undefined);
  const groups = new Map<string, NamedFile[]>();
  for (const file of withoutConverted(named)) {
    const key = `${file.product.id}\n${file.name.toUpperCase()}`;
    const group = groups.get(key) ?? [];
    group.push(file);
    groups.set(key, group);
  }
  return [...groups.values()]
    .flatMap(granulesOf)
    .sort(
      (one, other) =>
        compareText(one.day, other.day) || compareText(one.name, other.name) || compareText(one.product, other.product),
    );
}
