/** Fuzzes one parser in a process of its own, so that a hang or a runaway allocation can be capped. Prints what it cost. */
import fc from "fast-check";
import { TARGETS } from "./targets.js";

const [name, seed, runs] = process.argv.slice(2);
const { samples, parse, refusal } = await TARGETS[name]();

/** Besides any bytes: the largest counts that a field or a varint can hold, and the marks of the text formats. */
const patch = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 2 }),
  fc.constantFrom(
    [0, 0, 0, 0],
    [255, 255, 255, 127],
    [127, 255, 255, 255],
    [255, 255, 255, 255],
    [255, 255, 255, 255, 7],
  ),
  fc.constantFrom(...'"([{<,;.-\n', "e308", "99999999").map((text) => Buffer.from(text)),
);

/** A run of one piece repeated brings out deep recursion, and patterns that backtrack. */
const edit = fc.record({
  kind: fc.constantFrom("overwrite", "overwrite", "overwrite", "overwrite", "insert", "repeat", "cut"),
  place: fc.nat(2 ** 20),
  patch,
});
const REPEATED_BYTES = 20_000;

/** The engine's own complaints are of the same class as some refusals, and do not count as one. */
const EXHAUSTED = /call stack|Invalid (typed array|array|string) length|allocation failed/;

/** Most of a database is empty pages, where damage would show nothing. */
const places = samples.map((bytes) => [...bytes.keys()].filter((at) => bytes.length < 10_000 || bytes[at] !== 0));

function damage(bytes, at, { kind, patch }) {
  const piece = Buffer.from(patch);
  const head = bytes.subarray(0, at);
  const middle = kind === "repeat" ? Buffer.alloc(REPEATED_BYTES, piece) : piece;
  const tail = bytes.subarray(kind === "overwrite" ? at + piece.length : at);
  return Buffer.concat(kind === "cut" ? [head] : [head, middle, tail]);
}

const report = { read: 0, refused: 0, longestCpuMs: 0 };
const edits = fc.array(edit, { minLength: 1, maxLength: 2 });
const property = fc.asyncProperty(fc.nat(samples.length - 1), edits, async (sample, changes) => {
  let bytes = samples[sample];
  for (const change of changes) {
    bytes = damage(bytes, places[sample][change.place % places[sample].length], change);
  }
  const before = process.cpuUsage();
  try {
    await parse(bytes, sample);
    report.read++;
  } catch (error) {
    if (!refusal || !(error instanceof refusal) || EXHAUSTED.test(error.message)) {
      throw error;
    }
    report.refused++;
  }
  const { user, system } = process.cpuUsage(before);
  report.longestCpuMs = Math.max(report.longestCpuMs, (user + system) / 1000);
});
await fc.assert(property, { seed: Number(seed), numRuns: Number(runs), unbiased: true, endOnFailure: true });
console.log(JSON.stringify({ ...report, peakMegabytes: process.resourceUsage().maxRSS / 1024 }));
