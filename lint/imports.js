// Checks the project in the working directory against the rules in layers.js. Biome sees a path only as it is written,
// and cycles only between files. The compiler resolves every import, those of types and dynamic ones too.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { checkLayers } from "./layers.js";

const TSC = join(import.meta.dirname, "../node_modules/typescript/bin/tsc");

/** The compiler lists each file, and under it, indented, the reasons for which it was read. */
function readImports() {
  const options = { encoding: "utf8", maxBuffer: 2 ** 28 };
  const listing = execFileSync(process.execPath, [TSC, "--listFilesOnly", "--explainFiles"], options);
  const entries = listing
    .split(/\r?\n(?=\S)/)
    .map((entry) => ({ file: entry.split(/\r?\n/)[0], entry }))
    .filter(({ file }) => !file.includes("node_modules/"));
  const imports = entries.flatMap(({ file, entry }) =>
    [...entry.matchAll(/Imported via .* from file '([^']+)'/g)].map(([, from]) => ({ from, to: file })),
  );
  return { files: entries.map(({ file }) => file), imports };
}

const { files, imports } = readImports();
const errors =
  imports.length > 0 ? checkLayers(files, imports) : ["The compiler's listing of imports was not understood."];
if (errors.length > 0) {
  console.error([...errors, "See the layers in docs/architecture.md."].join("\n"));
  process.exitCode = 1;
} else {
  console.log(`Checked ${imports.length} imports in ${files.length} files.`);
}
