import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { trainModel } from "../../../src/core/learn/train.ts";
import { classifyTable } from "../../../src/features/learn/operations/table-classes.ts";
import { tableExamples } from "../../../src/features/learn/operations/table-examples.ts";
import { TASKS as OBJECTS_TASKS } from "../../../src/features/objects/tasks/index.ts";
import { parseTable } from "../../../src/io/table/read.ts";
import { readSettings } from "../../../src/platform/settings.ts";
import { startPool } from "../../../src/platform/threads/pool.ts";
import { commandWith } from "../../support/command.ts";
import { scratchFolder } from "../../support/scratch.ts";

const tableOf = (text: string) => parseTable(Buffer.from(text), "t.csv");
const lines = (line: (row: number) => string) => Array.from({ length: 12 }, (_, row) => `${line(row)}\n`).join("");
const PLOTS = `n,plot_id,lat,owner,ndvi,area,class\n${lines(
  (row) => `${row + 1},${7 * row},${40 + row},Ann,${row < 6 ? 0.8 : 0.2},${row % 3},${row < 6 ? "wood " : "bare"}`,
)}`;
const { model } = trainModel(tableExamples(tableOf(PLOTS), {}, []));

test("ids, positions and text are features only when asked for", () => {
  const notes = [];
  expect(tableExamples(tableOf(PLOTS), {}, notes).columns).toEqual(["ndvi", "area"]);
  expect(notes.join()).toMatch(/\(ids\): "n", "plot_id".*\(positions\): "lat".*\(text\): "owner"/);
  expect(tableExamples(tableOf(PLOTS), { features: ["lat", "NDVI"] }, []).columns).toEqual(["lat", "ndvi"]);
  expect(tableExamples(tableOf(PLOTS), { ignore: ["area"] }, []).columns).toEqual(["ndvi"]);
  expect(() => tableExamples(tableOf(PLOTS), { features: ["owner"] }, [])).toThrow(/line 2.*not a number/);
  expect(() => tableExamples(tableOf(PLOTS), { features: ["class"] }, [])).toThrow("is the label");
});

test("rows with gaps are named and left out, unless they are most of the table", () => {
  const notes = [];
  expect(tableExamples(tableOf("a,b,class\n1,2,x\n3,NA,y\n5,6,\n7,8,none\n"), {}, notes).labels).toEqual(["x", "none"]);
  expect(notes.join()).toMatch(/line 4\) with no label.*line 3\) with missing values in "b"/);
  expect(() => tableExamples(tableOf("a,b,class\n1,,x\n3,,y\n5,6,x\n"), {}, [])).toThrow(/lines 2, 3.*"b".*--ignore/);
});

test("a table that does not match the model is refused or warned of", () => {
  expect(() => classifyTable(tableOf("evi,area\n1,2\n"), model)).toThrow(/t.csv lacks .*"ndvi"/);
  expect(classifyTable(tableOf("ndvi,area\n8000,2\n2000,1\n"), model).notes.join()).toMatch(/"ndvi" are far/);
  expect(classifyTable(tableOf("ndvi,area\n0.9,2\n0.1,1\n"), model).notes).toEqual([]);
});

test("a label that the model never saw counts against it", () => {
  const { scores, notes } = classifyTable(tableOf("ndvi,area,class\n0.8,1,wood\n0.2,1,water\n0.2,1,\n"), model);
  expect(scores).toMatchObject({ examples: 2, accuracy: 0.5 });
  expect(notes.join()).toContain('"water"');
});

test("a worker thread trains the same model, and keeps the cause of a refusal", async () => {
  const pool = startPool(readSettings({ LEAFWATCH_THREADS: "1" }, scratchFolder()));
  const examples = tableExamples(tableOf(PLOTS), {}, []);
  const outcomes = await Promise.all([
    pool.run(OBJECTS_TASKS.train, { examples, settings: {} }),
    pool.run(OBJECTS_TASKS.train, { examples: { ...examples, labels: examples.labels.map(() => "a") }, settings: {} }),
  ]).finally(() => pool.close());
  expect(outcomes).toMatchObject([
    { value: { model } },
    { kind: "failed", cause: expect.stringContaining("one class") },
  ]);
});

test("train saves a model with which classify keeps the rows and adds their class", async () => {
  const folder = scratchFolder();
  const [plots, fresh, saved, rules] = ["plots.csv", "new.csv", "m.json", "rules.txt"].map((name) =>
    join(folder, name),
  );
  writeFileSync(plots, PLOTS);
  writeFileSync(fresh, "Area;NDVI;predicted;class\n1;0,7;=old;wood\n;0,1;b;wood\n2;;c;bare\n");
  const leafwatch = commandWith({});
  const report = await leafwatch.json("train", plots, "--label", "class", "--out", saved, "--rules", rules);
  expect(report.scores.accuracy).toBe(1);
  expect(readFileSync(rules, "utf8")).toBe(
    "bare if ndvi < 0.5 (right for 6 of 6)\nwood if ndvi ≥ 0.5 (right for 6 of 6)\n",
  );
  const { stdout, stderr } = await leafwatch.attempt("classify", fresh, "--model", saved, "--format", "csv");
  expect(stdout).toBe(
    `Area,NDVI,predicted_1,class,predicted\n1,"0,7",'=old,wood,wood\n,"0,1",b,wood,bare\n2,,c,bare,\n`,
  );
  expect(stderr).toMatch(/No class for 1 row \(line 4\).*Accuracy 0.500/s);
  expect(await leafwatch.attempt("train", plots, "--out", plots)).toMatchObject({ status: 2 });
  expect(readFileSync(plots, "utf8")).toBe(PLOTS);
});
