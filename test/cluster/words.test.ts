import { execFile } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { packagePath } from "../../src/io/package-root.ts";
import { openS3Store } from "../../src/platform/store/s3.ts";
import { commandWith } from "../support/command.ts";
import { startS3 } from "../support/s3.ts";
import { scratchFolder } from "../support/scratch.ts";
import { sharedPath, testOnSharedData } from "../support/shared.ts";
import { writeTextures } from "../support/textures.ts";

const PYARROW = "21.0.0";

// The real chips take over a minute of CPU, and the first run installs pyarrow.
vi.setConfig({ testTimeout: 900_000 });

const SUMMARISE = `
import json, sys, pyarrow.compute as compute, pyarrow.parquet as parquet
file = parquet.ParquetFile(sys.argv[1])
table = file.read()
print(json.dumps({
    "columns": [f"{field.name} {field.type}" for field in table.schema],
    "groups": file.num_row_groups,
    "images": table.group_by(["path", "label"], use_threads=False).aggregate([]).to_pylist(),
    "means": [compute.mean(column).as_py() for column in table.columns[2:]],
    "deviations": [compute.stddev(column).as_py() for column in table.columns[2:]],
}))
`;

/** What pyarrow finds in a file. pip fetches it the first time. */
async function readWithPyarrow(path: string) {
  const run = promisify(execFile);
  const folder = packagePath(".cache", `pyarrow-${PYARROW}`);
  const [python, complete] = [join(folder, "bin", "python"), join(folder, "complete")];
  if (!existsSync(complete)) {
    await run("python3", ["-m", "venv", folder]);
    await run(python, ["-m", "pip", "install", "--quiet", `pyarrow==${PYARROW}`]);
    writeFileSync(complete, "");
  }
  return JSON.parse((await run(python, ["-c", SUMMARISE, path])).stdout);
}

test("images on S3 give the model that they give on disk, and descriptors that pyarrow reads", async () => {
  const s3 = await startS3();
  onTestFinished(s3.stop);
  const [folder, outputs] = [scratchFolder(), scratchFolder()];
  const [local, remote, copy] = ["local.json", "remote.json", "copy.parquet"].map((name) => join(outputs, name));
  const paths = writeTextures(folder, 4);
  for (const path of paths) {
    const key = path.split("/").map(encodeURIComponent).join("/");
    await fetch(`${s3.endpoint}/${s3.bucket}/chips/${key}`, { method: "PUT", body: readFileSync(join(folder, path)) });
  }
  const leafwatch = commandWith({ ...s3.env, LEAFWATCH_THREADS: "2" });
  const words = ["--method", "words", "--words", "16"];
  const bucket = `s3://${s3.bucket}`;
  await commandWith({}).run("train", folder, ...words, "--out", local);
  await leafwatch.run("train", `${bucket}/chips`, ...words, "--out", remote, "--descriptors", `${bucket}/d.parquet`);
  expect(readFileSync(remote, "utf8")).toBe(readFileSync(local, "utf8"));

  const labelled = paths.map((path) => ({ path: `${bucket}/chips/${path}`, label: path.split("/")[0] }));
  const rows = await leafwatch.json("classify", `${bucket}/chips/`, "--model", remote);
  expect(rows).toEqual(labelled.map(({ path, label }) => ({ path, predicted: label })));

  writeFileSync(copy, await openS3Store(bucket, s3.env).get("d.parquet"));
  const { columns, images, means, deviations } = await readWithPyarrow(copy);
  expect(columns).toEqual(["path string", "label string", ...means.map((_, place) => `pc${place + 1} float`)]);
  expect(images).toEqual(expect.arrayContaining(labelled));
  // So few descriptors are all in the sample, and principal components are centred and ordered by their spread.
  expect(means).toEqual(new Array(20).fill(expect.closeTo(0, 3)));
  expect(deviations).toEqual(deviations.toSorted((one, other) => other - one));
  expect(deviations[19]).toBeGreaterThan(0);

  const lost = await leafwatch.attempt("train", folder, ...words, "--out", local, "--descriptors", "s3://absent/d");
  expect(lost).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/Wrote the model.*absent\/d cannot be written/s),
  });
});

testOnSharedData("four-fold accuracy on real chips is at least 0.55", async () => {
  const [model, descriptors] = ["words.json", "d.parquet"].map((name) => join(scratchFolder(), name));
  const options = ["--method", "words", "--out", model, "--descriptors", descriptors];
  const report = await commandWith({ LEAFWATCH_THREADS: "2" }).json("train", sharedPath("data/chips"), ...options);
  expect(report).toMatchObject({ folds: 4, scores: { examples: 560 } });
  expect(report.scores.accuracy).toBeGreaterThanOrEqual(0.55);
  const { groups, images } = await readWithPyarrow(descriptors);
  expect(groups).toBeGreaterThan(1);
  expect(images.length).toBeGreaterThan(500);
  expect(images.filter(({ path, label }) => !path.includes(`/${label}/`))).toEqual([]);
});
