/** Times one tree beside scikit-learn's, on the same simulated values: `PYTHON=python3 npm run bench:trees`. */
import { execFileSync } from "node:child_process";
import { median } from "simple-statistics";
import { cartTree } from "../src/core/learn/cart.ts";
import { growTrees } from "../src/core/learn/grow.ts";
import { flattenTrees, predictFlat } from "../src/core/learn/predict.ts";
import { rankExamples } from "../src/core/learn/split.ts";
import { seededRandom } from "../src/core/random.ts";
import { formatTable } from "../src/table/write.ts";

const ROWS = 100_000;
const COLUMNS = 24;
const CLASSES = 11;
const DEPTH = 10;
const RUNS = 3;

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
print(json.dumps({"trainer": "scikit-learn " + sklearn.__version__, "cpu_seconds": numpy.median(seconds),
                  "leaves": int(tree.get_n_leaves()), "training_accuracy": tree.score(values, truth)}))
`;

// Classes overlap, so that nearly every branch reaches the full depth.
const random = seededRandom(1);
const truth = Uint8Array.from({ length: ROWS }, () => random() * CLASSES);
const values = Array.from({ length: COLUMNS }, () => {
  const centres = Array.from({ length: CLASSES }, random);
  return Float64Array.from(truth, (place) => Math.fround(centres[place] + random() + random() + random()));
});

const runs = Array.from({ length: RUNS }, (_, seed) => {
  const start = process.cpuUsage();
  const ranked = rankExamples(values, truth, CLASSES);
  const [grown] = growTrees(ranked, Uint32Array.from(truth.keys()), { method: "tree", depth: DEPTH, trees: 1, seed });
  const tree = cartTree(grown, DEPTH);
  const { user, system } = process.cpuUsage(start);
  return { tree, seconds: (user + system) / 1e6 };
});
const flat = flattenTrees([runs[0].tree], CLASSES);
const ours = {
  trainer: "Leafwatch",
  cpu_seconds: median(runs.map((run) => run.seconds)),
  leaves: flat.shares.length / CLASSES,
  training_accuracy: predictFlat(flat, values).predicted.filter((place, row) => place === truth[row]).length / ROWS,
};

const input = Buffer.concat([...values, Float64Array.from(truth)].map((column) => Buffer.from(column.buffer)));
const theirs: typeof ours = JSON.parse(
  execFileSync(process.env.PYTHON ?? "python3", ["-c", SCIKIT_LEARN], { input, encoding: "utf8" }),
);
console.log(
  `One tree on ${ROWS} x ${COLUMNS} values of ${CLASSES} classes, to depth ${DEPTH}. Median of ${RUNS} runs.`,
);
console.log(formatTable(Object.keys(ours), [ours, theirs]));
process.exitCode = ours.cpu_seconds <= theirs.cpu_seconds ? 0 : 1;
