import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { packagePath } from "../../src/io/package-root.ts";
import { scratchFolder } from "../support/scratch.ts";

/** What `npm run` adds would point the inner npm back at this checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_|LEAFWATCH_|DATABASE_URL|KAFKA_)/.test(name)),
);

const run = async (cwd: string, program: string, ...args: string[]) =>
  (await promisify(execFile)(program, args, { cwd, env })).stdout;

const PROGRAM = `
import { detectSeries, type SeriesResult, weekOf, weekStart } from "leafwatch";
const days = Array.from({ length: 104 }, (_, step) => weekStart(weekOf("2020-01-06") + 2 * step));
const result: SeriesResult = detectSeries(days.map((day) => ({ day, ndvi: day < "2023-06-01" ? 0.8 : 0.3 })), "normal");
// @ts-expect-error The types are real ones, and not "any".
const wrong: number = result.events[0].direction;
console.log(wrong, result.events[0].startedOn);
`;

async function expectLibrary(project: string) {
  writeFileSync(join(project, "program.mts"), PROGRAM);
  await run(project, packagePath("node_modules/.bin/tsc"), "--strict", "--module", "nodenext", "program.mts");
  expect(await run(project, process.execPath, "program.mjs")).toBe("loss 2023-06-05\n");
}

async function expectDemo(project: string) {
  const demo = spawn(join(project, "node_modules/.bin/leafwatch"), ["demo", "--port", "0", "--no-open"], {
    cwd: project,
    env,
  });
  onTestFinished(() => void demo.kill("SIGKILL"));
  let said = "";
  demo.stderr.on("data", (text) => {
    said += text;
  });
  await expect.poll(() => said, { timeout: 150_000 }).toMatch(/Ready: http|error/);
  const url = said.match(/Ready: (\S+)/)?.[1];
  expect(url, said).toBeDefined();
  const page = await (await fetch(`${url}/`)).text();
  const script = await fetch(new URL(`${page.match(/src="([^"]+\.js)"/)?.[1]}`, url));
  expect(script.headers.get("content-type")).toMatch(/javascript/);
  const weekly = await (await fetch(`${url}/api/v1/regions/demo/weekly?format=csv`)).text();
  expect(weekly.split("\n").length).toBeGreaterThan(100);
  demo.kill("SIGINT");
  expect(await once(demo, "close")).toEqual([0, null]);
}

async function install(specifier: string, ...flags: string[]) {
  const project = scratchFolder();
  writeFileSync(join(project, "package.json"), "{}");
  await run(project, "npm", "install", "--prefer-offline", "--no-audit", ...flags, specifier);
  return project;
}

test("installed from the tarball, with no install script run, the demo and the typed library work", async () => {
  const folder = scratchFolder();
  await run(packagePath(), "npm", "pack", "--pack-destination", folder);
  const project = await install(join(folder, readdirSync(folder)[0]), "--ignore-scripts");
  expect(readdirSync(join(project, "node_modules/leafwatch"))).toEqual(
    expect.arrayContaining(["LICENSE", "NOTICE", "migrations"]),
  );
  await expectLibrary(project);
  await expectDemo(project);
});

// This builds the last commit from nothing, which takes minutes, so it runs only when asked for.
test.runIf(process.env.TEST_GIT_INSTALL)("installed from a git URL, the same works", { timeout: 600_000 }, async () => {
  const project = await install(`git+${pathToFileURL(packagePath())}`);
  await expectLibrary(project);
  await expectDemo(project);
});
