import type { NamedFile } from "./file-name.ts";
import type { Asset } from "./granule.ts";

/** One set of a granule's files. Users keep a scene twice when they clip it for two places. */
export interface Copy {
  folder: string;
  assets: Record<string, Asset>;
}

export function compareText(one: string, other: string): number {
  return one < other ? -1 : Number(one > other);
}

/** How many steps of their paths two folders share. `a/red` is as near to `a/nir` as `red/a` is to `nir/a`. */
function nearness(one: string, other: string): number {
  if (one === other) {
    return Infinity;
  }
  const steps = other.split("/");
  return one.split("/").filter((step, at) => step === steps[at]).length;
}

function nearestCopy(copies: Map<string, Copy>, folder: string): Copy {
  return (
    copies.get(folder) ??
    [...copies.values()].reduce((best, copy) =>
      nearness(copy.folder, folder) > nearness(best.folder, folder) ? copy : best,
    )
  );
}

/**
 * Sorts one granule's files into copies: one for each folder that holds the `leading` role. Every other file goes to
 * the nearest copy only, so that a copy that is still arriving waits, and does not borrow another place's bands.
 */
export function copiesOf(files: NamedFile[], leading: string): Copy[] {
  const sorted = files.toSorted((one, other) => compareText(one.asset.href, other.asset.href));
  const leaders = sorted.filter((file) => file.roles.includes(leading));
  const copies = new Map<string, Copy>();
  for (const { folder } of leaders.length > 0 ? leaders : sorted.slice(0, 1)) {
    copies.set(folder, { folder, assets: {} });
  }
  const placed = sorted.map((file) => {
    const copy = nearestCopy(copies, file.folder);
    return { file, copy, near: nearness(copy.folder, file.folder) };
  });
  placed.sort((one, other) => (one.near === other.near ? 0 : other.near - one.near));
  for (const { file, copy } of placed) {
    for (const role of file.roles) {
      copy.assets[role] ??= file.asset;
    }
  }
  return [...copies.values()];
}
