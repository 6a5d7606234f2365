import { readdir, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import { codeOf, InputError, messageOf } from "../../core/errors.ts";
import { inBatches } from "../../core/groups.ts";
import type { Asset, Granule } from "../../core/products/granule.ts";
import { groupFiles } from "../../core/products/names.ts";
import { type Catalog, PAGE_SIZE } from "./catalog.ts";
import { explainNoGranules, productsOf, withinDates } from "./file-listing.ts";
import type { SourceSettings } from "./source.ts";

/** Enough calls of `stat` at once to hide a network drive's latency. */
const FILES_AT_ONCE = 256;

/** Hidden entries hold drafts of rsync, resource forks of macOS and wastebaskets. The rest belong to the system. */
const SKIPPED = /^(\.|__MACOSX$|lost\+found$|\$RECYCLE\.BIN$|System Volume Information$|@eaDir$)/;

async function describeEntry(path: string, visited: Set<string>): Promise<Asset[]> {
  try {
    const facts = await stat(path);
    if (facts.isDirectory()) {
      return await listFiles(path, visited);
    }
    return facts.isFile() ? [{ href: path, stamp: `${facts.size}:${facts.mtimeMs}` }] : [];
  } catch (error) {
    // It was removed a moment ago, or is a link to nothing.
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ELOOP") {
      return [];
    }
    throw error;
  }
}

/** Follows links, and enters each folder once. */
async function listFiles(folder: string, visited: Set<string>): Promise<Asset[]> {
  const real = await realpath(folder);
  if (visited.has(real)) {
    return [];
  }
  visited.add(real);
  const entries = (await readdir(folder, { withFileTypes: true })).filter((entry) => !SKIPPED.test(entry.name));
  const pathsOf = (files: boolean): string[] =>
    entries.filter((entry) => entry.isFile() === files).map((entry) => join(folder, entry.name));
  const found: Asset[][] = [];
  for (const paths of inBatches(pathsOf(true), FILES_AT_ONCE)) {
    found.push(...(await Promise.all(paths.map((path) => describeEntry(path, visited)))));
  }
  // One by one and in order, so that a folder with two paths is always listed under the same one.
  for (const path of pathsOf(false).sort()) {
    found.push(await describeEntry(path, visited));
  }
  return found.flat();
}

function explainFault(folder: string, error: unknown): unknown {
  switch (codeOf(error)) {
    case "ENOENT":
      return new InputError(`The folder ${folder} does not exist: check the path, or mount its drive.`);
    case "ENOTDIR":
      return new InputError(`${folder} is a file: give the folder that holds the imagery.`);
    case "EACCES":
    case "EPERM":
      return new InputError(
        `${folder} cannot be searched (${messageOf(error)}): give Leafwatch's user leave to read it.`,
      );
    default:
      return error;
  }
}

/** Every file at any depth, but hidden ones. */
export function listFolder(folder: string): Promise<Asset[]> {
  return listFiles(folder, new Set()).catch((error) => {
    throw explainFault(folder, error);
  });
}

export function openFolderCatalog(source: SourceSettings): Catalog {
  let files: Asset[] = [];
  return {
    async *list(): AsyncIterable<Granule[]> {
      files = await listFolder(source.location);
      const granules = groupFiles(files, productsOf(source)).filter((granule) => withinDates(source, granule));
      granules.sort((one, other) => (one.day < other.day ? -1 : Number(one.day > other.day)));
      yield* inBatches(granules, PAGE_SIZE);
    },
    explainEmpty: () => explainNoGranules(source, files),
  };
}
