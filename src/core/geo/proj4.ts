// biome-ignore lint/style/noRestrictedImports: it only loads a library.
import { createRequire } from "node:module";
import type Proj4 from "proj4";

/** Imported, its 340 kB would first be scanned for names, which costs every thread a tenth of a second. */
export const proj4: typeof Proj4 = createRequire(import.meta.url)("proj4");
