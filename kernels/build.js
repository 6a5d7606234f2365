// Compiles the kernels unless they are up to date: the compiler takes longer to load than all the rest takes to build.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";

const folder = import.meta.dirname;
const built = statSync(join(folder, "../dist/kernels.wasm"), { throwIfNoEntry: false })?.mtimeMs ?? 0;
if (readdirSync(folder).some((name) => statSync(join(folder, name)).mtimeMs > built)) {
  const { main } = await import("assemblyscript/asc");
  const { error } = await main(["--config", join(folder, "asconfig.json")], { stderr: process.stderr });
  process.exitCode = error ? 1 : 0;
}
