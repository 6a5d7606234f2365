/** Times one tree beside scikit-learn's, on the same simulated values. */
import { ok } from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { median } from "simple-statistics";
import { cartTree } from "../../src/core/learn/cart.ts";
import { growTrees } from "../../src/core/learn/grow.ts";
import { flattenTrees, predictFlat } from "../../src/core/learn/predict.ts";
import { rankExamples } from "../../src/core/learn/split.ts";
import { seededRandom } from "../../src/core/random.ts";
import { cpuSecondsOf, inSeconds, type Line, times } from "./line.ts";
import { peerPython } from "./python.ts";

const ROWS = 100_000;
const COLUMNS = 24;
const CLASSES = 11;
const DEPTH = 10;
const RUNS = 3;

/** Both grow the same tree, but for the order in which they take equally good splits. */
const SAME_ACCURACY = 0.001;

const SCIKIT_LEARN = `
import json, sys, time, numpy, sklearn
from sklearn.tree import DecisionTreeClassifier
data = numpy.frombuffer(sys.stdin.buffer.read()).reshape(${COLUMNS + 1}, ${ROWS})
values, truth = numpy.asfortranarray(data[:-1].T, numpy.float32), data[-1].astype(int)
seconds = []
for run in range(${RUNS}):
    start = time.process_time()
    tree = DecisionTreeClassifier(max_depth=${DEPTH}, random_state=run).fit(values, truth)
    seconds.append(time.process_time() - start)
print(json.dumps({"version": sklearn.__version__, "seconds": numpy.median(seconds), "accuracy": tree.score(values, truth)}))
`;

/** Classes overlap, so that nearly every branch reaches the full depth. */
function simulatedExamples(): { values: Float64Array[]; truth: Uint8Array } {
  const random = seededRandom(1);
  const truth = Uint8Array.from({ length: ROWS }, () => random() * CLASSES);
  const values = Array.from({ length: COLUMNS }, () => {
    const centres = Array.from({ length: CLASSES }, random);
    return Float64Array.from(truth, (place) => Math.fround(centres[place] + random() + random() + random()));
  });
  return { values, truth };
}

export async function trees(): Promise<Line[]> {
  const { values, truth } = simulatedExamples();
  const grow = (): ReturnType<typeof cartTree> => {
    const ranked = rankExamples(values, truth, CLASSES);
    const [grown] = growTrees(ranked, Uint32Array.from(truth.keys()), {
      method: "tree",
      depth: DEPTH,
      trees: 1,
      seed: 1,
    });
    return cartTree(grown, DEPTH);
  };
  const seconds = median(Array.from({ length: RUNS }, () => cpuSecondsOf(grow)));
  const { predicted } = predictFlat(flattenTrees([grow()], CLASSES), values);
  const accuracy = predicted.filter((place, row) => place === truth[row]).length / ROWS;

  const input = Buffer.concat([...values, Float64Array.from(truth)].map((column) => Buffer.from(column.buffer)));
  const peer: { version: string; seconds: number; accuracy: number } = JSON.parse(
    execFileSync(await peerPython(), ["-c", SCIKIT_LEARN], { input, encoding: "utf8" }),
  );
  ok(Math.abs(accuracy - peer.accuracy) < SAME_ACCURACY, `The tree fits ${accuracy}, and the peer's ${peer.accuracy}.`);
  return [
    {
      work: `A tree of depth ${DEPTH} on ${ROWS} x ${COLUMNS} values, CPU time`,
      figure: inSeconds(seconds),
      peer: `scikit-learn ${peer.version}: ${inSeconds(peer.seconds)}`,
      ratio: `${times(peer.seconds / seconds)} as fast`,
      target: "at least 1 x",
      holds: seconds <= peer.seconds,
    },
  ];
}
