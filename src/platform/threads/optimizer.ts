import { setFlagsFromString } from "node:v8";

/** Fifteen times V8's own. The detector's loops still reach it within their first tile. */
const INTERRUPT_BUDGET = 1_000_000;

/**
 * Has every thread optimise a function only once it is truly hot. Node 20 has no middle tier, and by default spends an
 * eighth of a short run on compiling code that mostly waits for a kernel. Later releases have one, and lack this flag.
 */
export function optimizeOnlyHotCode(): void {
  if (process.versions.node.startsWith("20.")) {
    setFlagsFromString(`--interrupt-budget=${INTERRUPT_BUDGET}`);
  }
}
