import fc from "fast-check";
import { DecisionTreeClassifier } from "ml-cart";
import { SaxesParser } from "saxes";
import { describe, expect, test } from "vitest";
import { className } from "../../../src/core/learn/examples.ts";
import { parseModel } from "../../../src/core/learn/model.ts";
import { predict, UNCLASSIFIED } from "../../../src/core/learn/predict.ts";
import { describeRule, rulesOf } from "../../../src/core/learn/rules.ts";
import { scoreClasses, stratifiedFolds } from "../../../src/core/learn/scores.ts";
import { thresholdBetween } from "../../../src/core/learn/split.ts";
import { trainModel } from "../../../src/core/learn/train.ts";
import { treePicture } from "../../../src/core/learn/tree-picture.ts";
import { seededRandom } from "../../../src/core/random.ts";
import { classifyTable } from "../../../src/features/learn/operations/table-classes.ts";
import { tableExamples } from "../../../src/features/learn/operations/table-examples.ts";
import { readTable } from "../../../src/io/table/read.ts";
import { sharedPath, testOnSharedData } from "../../support/shared.ts";

const featuresOf = (rows: number[][]) => ({
  columns: rows[0].map((_, column) => `x${column}`),
  values: rows[0].map((_, column) => Float64Array.from(rows, (row) => row[column])),
});
const examplesOf = (rows: number[][], labels: unknown[]) => ({ ...featuresOf(rows), labels: labels.map(String) });
const classesOf = (model, rows: number[][]) => [...predict(model, featuresOf(rows)).predicted];

/** Three classes that overlap, on four columns with many ties. */
function noisy(count: number, seed: number, levels = 20) {
  const random = seededRandom(seed);
  const rows = Array.from({ length: count }, () => [0, 1, 2, 3].map(() => Math.floor(random() * levels) - 5));
  const labels = rows.map(([a, b]) => Math.floor((a + b + 10) / levels + random()));
  return { rows, labels, examples: examplesOf(rows, labels) };
}

function impurity(labels: number[]) {
  const shares = [...new Set(labels)].map((one) => labels.filter((label) => label === one).length / labels.length);
  return labels.length * (1 - shares.reduce((sum, share) => sum + share * share, 0));
}

describe("a tree", () => {
  test("splits between tied values", () => {
    const rows = [0, 0, 0, 0, 0, 1, 1, 1, 1, 1].map((x) => [x]);
    const { model } = trainModel(examplesOf(rows, [0, 0, 0, 0, 1, 1, 1, 1, 1, 1]));
    const { predicted, probabilities } = predict(model, featuresOf([[0], [1]]));
    expect([...predicted]).toEqual([0, 1]);
    expect(probabilities).toEqual(Float32Array.of(0.8, 0.2, 0, 1));
  });

  test("finds a class of 4 rows in 1,000", () => {
    const rows = Array.from({ length: 1000 }, (_, row) => [row % 7, row >= 500 && row < 504 ? 2000 + row : row]);
    const labels = rows.map(([, x]) => Number(x > 2000));
    const { model, report } = trainModel(examplesOf(rows, labels));
    expect(classesOf(model, rows)).toEqual(labels);
    expect(report.importance[0]).toEqual({ feature: "x1", share: 1 });
  });

  test("learns a chequerboard, and takes the least depth that does", () => {
    const rows = Array.from({ length: 40 }, (_, row) => [row % 2, (row >> 1) % 2]);
    const labels = rows.map(([a, b]) => a ^ b);
    const { report } = trainModel(examplesOf(rows, labels), { depths: [5, 1, 2] });
    expect(report).toMatchObject({ depth: 2, scores: { accuracy: 1 } });
  });

  test("takes the split that trying every cut finds best", () => {
    const sizes = fc.record({ count: fc.integer({ min: 30, max: 300 }), levels: fc.constantFrom(2, 9, 5000) });
    const property = fc.property(sizes, fc.nat(), ({ count, levels }, seed) => {
      const { rows, labels, examples } = noisy(count, seed, levels);
      const after = (column: number, cut: number) =>
        impurity(labels.filter((_, row) => rows[row][column] < cut)) +
        impurity(labels.filter((_, row) => rows[row][column] >= cut));
      const least = Math.min(...rows.flatMap((row) => row.map((cut, column) => after(column, cut))));
      const { root } = trainModel(examples, { depths: [1] }).model.trees[0];
      expect(after(root.splitColumn, root.splitValue)).toBeCloseTo(least, 8);
      expect(root.gain).toBeCloseTo((impurity(labels) - least) / count, 8);
    });
    fc.assert(property, { seed: 1, numRuns: 20 });
  });

  test("has thresholds that part any two numbers", () => {
    const number = fc.double({ noNaN: true, noDefaultInfinity: true });
    const property = fc.property(number, number, (low, high) => {
      fc.pre(low < high);
      return low < thresholdBetween(low, high) && thresholdBetween(low, high) <= high;
    });
    fc.assert(property, { seed: 1, examples: [[1, 1 + Number.EPSILON]] });
    expect(thresholdBetween(0.1234, 0.6789)).toBe(0.4);
  });

  test("scores no better than chance on labels that mean nothing", () => {
    const { rows } = noisy(600, 3, 1000);
    const random = seededRandom(9);
    const labels = rows.map(() => random() < 0.5);
    expect(trainModel(examplesOf(rows, labels), { depths: [30] }).report.scores.accuracy).toBeLessThan(0.57);
  });
});

describe("a saved model", () => {
  const { examples } = noisy(400, 1);
  const halves = noisy(300, 2, 40).rows.map((row) => row.map((value) => value / 2));
  const { model: tree } = trainModel(examples, { depths: [8] });
  const forestOf = (seed: number) => trainModel(examples, { method: "forest", trees: 7, seed }).model;
  const saved = (model) => JSON.parse(JSON.stringify(model));

  test("predicts the same in ml-cart, even at the thresholds", () => {
    const theirs = DecisionTreeClassifier.load(saved(tree).trees[0]).predict(halves);
    expect(classesOf(parseModel(saved(tree), "m"), halves)).toEqual(theirs);
    expect(new Set(theirs).size).toBe(3);
  });

  test("gives a forest the mean of its trees' shares in ml-cart", () => {
    const forest = forestOf(1);
    const trees = saved(forest).trees.map((one) => DecisionTreeClassifier.load(one));
    const { probabilities } = predict(forest, featuresOf(halves));
    for (const [at, row] of halves.entries()) {
      const sum = trees.reduce((total, one) => total + one.root.classify(row).get(0, 1), 0);
      expect(probabilities[3 * at + 1]).toBeCloseTo(sum / 7, 6);
    }
  });

  test("depends on the seed and nothing else", () => {
    expect(forestOf(5)).toEqual(forestOf(5));
    expect(forestOf(5)).not.toEqual(forestOf(6));
  });

  test("finds its columns by name, and gives no class without a value", () => {
    const { columns, values } = featuresOf(halves);
    expect(predict(tree, { columns: columns.toReversed(), values: values.toReversed() })).toEqual(
      predict(tree, { columns, values }),
    );
    expect(() => predict(tree, featuresOf([[1, 2]]))).toThrow('"x2", "x3"');
    expect(classesOf(tree, [[Number.NaN, Number.NaN, 0, 0]])).toEqual([UNCLASSIFIED]);
  });

  test.each([
    [(json) => Object.assign(json, { format: "other" }), "is not a Leafwatch model"],
    [(json) => Object.assign(json, { version: 2 }), "format 2"],
    [(json) => json.classes.pop(), "damaged"],
    [(json) => Object.assign(json.trees[0].root, { splitColumn: 4 }), "damaged"],
    [(json) => Object.assign(json.trees[0].root.left, { right: null }), "damaged"],
    [(json) => Object.assign(json.trees[0].root, { left: json.trees[0].root }), "damaged"],
  ])("is refused when altered (%#)", (alter, message) => {
    const json = saved(tree);
    alter(json);
    expect(() => parseModel(json, "m.json")).toThrow(message);
  });

  test("has rules of which each row meets one, with the class that it predicts", () => {
    const rules = rulesOf(tree);
    const met = halves.map((row) =>
      rules.filter(({ conditions }) =>
        conditions.every(({ feature, atLeast = -Infinity, below = Infinity }) => {
          const value = row[tree.columns.indexOf(feature)];
          return value >= atLeast && value < below;
        }),
      ),
    );
    expect(met.map((found) => found.map((rule) => Number(rule.class)))).toEqual(
      classesOf(tree, halves).map((one) => [one]),
    );
    expect(rules.reduce((sum, rule) => sum + rule.examples, 0)).toBe(400);
  });
});

test("names stay text in rules and in the picture", () => {
  const labels = ["<script>a</script>", "<script>a</script>", 'b & "c"\u0001', 'b & "c"\u0001'];
  const { model } = trainModel(
    { columns: ["</text><a>"], values: [Float64Array.of(1, 1, 3, 3)], labels },
    { folds: 2 },
  );
  expect(describeRule(rulesOf(model)[0])).toBe("<script>a</script> if </text><a> < 2 (right for 2 of 2)");
  const parser = new SaxesParser();
  const [tags, texts] = [new Set(), [] as string[]];
  parser.on("opentag", ({ name }) => tags.add(name));
  parser.on("text", (text) => texts.push(text));
  parser.write(treePicture(model)).close();
  expect(tags).toEqual(new Set(["svg", "title", "rect", "text", "path", "g"]));
  expect(texts).toEqual(expect.arrayContaining(["</text><a> < 2?", "<script>a</script>", 'b & "c"\ufffd']));
});

test("scores follow their definitions", () => {
  const scores = scoreClasses(["a", "b", "unseen"], [0, 0, 0, 0, 1], [0, 0, 0, 1, 1]);
  expect(scores.confusion.map(String)).toEqual(["3,1,0", "0,1,0", "0,0,0"]);
  expect(scores.classes[1]).toEqual({ name: "b", examples: 1, precision: 0.5, recall: 1, f1: 2 / 3 });
  expect(scores).toMatchObject({ accuracy: 0.8, f1: expect.closeTo((6 / 7 + 2 / 3) / 2, 12) });
});

test("folds test every row once, and share out each class evenly", () => {
  const property = fc.property(
    fc.uint8Array({ minLength: 5, max: 3 }),
    fc.integer({ min: 2, max: 5 }),
    (truth, count) => {
      const folds = stratifiedFolds(truth, count, 1);
      expect(Uint32Array.from(folds.flatMap(({ testing }) => [...testing])).sort()).toEqual(
        Uint32Array.from(truth.keys()),
      );
      for (const { training, testing } of folds) {
        expect(Uint32Array.of(...training, ...testing).sort()).toEqual(Uint32Array.from(truth.keys()));
        const ones = testing.filter((row) => truth[row] === 1).length;
        expect(Math.abs(ones - truth.filter((one) => one === 1).length / count)).toBeLessThan(1);
      }
    },
  );
  fc.assert(property, { seed: 1 });
});

test("labels are tidied, and doubtful ones are reported", () => {
  expect([" tree ", "2.0", "1.10", "fore\u0302t"].map(className)).toEqual(["tree", "2", "1.10", "for\u00eat"]);
  expect(() => trainModel(examplesOf([[1], [2]], ["a", "a "]))).toThrow('only one class, "a"');
  expect(() => trainModel(examplesOf([[1], [Number.NaN]], ["a", "b"]))).toThrow('Example 2 has no value for "x0"');
  const { warnings } = trainModel(examplesOf([[1], [2]], ["a", "A"])).report;
  expect(warnings).toEqual([expect.stringContaining("Too few examples"), expect.stringContaining("capitals")]);
});

for (const [method, least] of [
  ["tree", 0.7],
  ["forest", 0.8],
] as const) {
  testOnSharedData(`a ${method} scores ${least} on urban objects, as the median of ten seeds`, async () => {
    const examples = tableExamples(await readTable(sharedPath("data/urban-objects/training.csv")), {}, []);
    const testing = await readTable(sharedPath("data/urban-objects/testing.csv"));
    const scores = Float64Array.from({ length: 10 }, (_, seed) => {
      return classifyTable(testing, trainModel(examples, { method, seed: seed + 1 }).model).scores.accuracy;
    }).sort();
    expect(examples.columns).toHaveLength(147);
    expect((scores[4] + scores[5]) / 2).toBeGreaterThanOrEqual(least);
  });
}
