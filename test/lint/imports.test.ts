import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../src/io/package-root.ts";
import { scratchFolder } from "../support/scratch.ts";

const SOUND = {
  "src/core/week.ts": "export type Week = number;",
  "src/platform/log.ts": 'import type { Week } from "../core/week.ts";',
  "src/features/oak/sql/oak.ts": 'import "../../../platform/log.ts"; export type Oak = number;',
  "src/features/ash/sql/ash.ts": 'import "../../oak/sql/oak.ts";',
  "src/features/elm/sql/elm.ts": 'import "../../ash/sql/ash.ts"; import "../../oak/sql/oak.ts"; export type Elm = 1;',
  "src/cli/main.ts": 'import "../features/elm/sql/elm.ts"; export type Main = 1;',
};

function lint(added) {
  const cwd = scratchFolder();
  const compilerOptions = { module: "preserve", allowImportingTsExtensions: true, noEmit: true, types: [] };
  const config = JSON.stringify({ compilerOptions, include: ["src"] });
  for (const [file, text] of Object.entries({ ...SOUND, ...added, "tsconfig.json": config })) {
    mkdirSync(dirname(join(cwd, file)), { recursive: true });
    writeFileSync(join(cwd, file), text);
  }
  return spawnSync(process.execPath, [packagePath("lint/imports.js")], { cwd, encoding: "utf8" });
}

test("features that the rules have never heard of pass when their imports point one way", () => {
  expect(lint({})).toMatchObject({ status: 0, stdout: "Checked 6 imports in 6 files.\n" });
});

test.each([
  ["src/core/bad.ts", 'import "../platform/log.ts";', "imports src/platform/log.ts, which is in an outer layer"],
  ["src/platform/bad.ts", 'export type { Oak } from "../features/oak/sql/oak.ts";', "imports src/features/oak/"],
  ["src/features/oak/bad.ts", 'export const load = () => import("../../cli/main.ts");', "imports src/cli/main.ts"],
  ["src/utils/bad.ts", "export {};", "is in no layer"],
  ["src/features/bad.ts", "export {};", "is in no layer or feature"],
])("%s is refused when it holds %s", (file, text, message) => {
  expect(lint({ [file]: text })).toMatchObject({ status: 1, stderr: expect.stringContaining(`${file} ${message}`) });
});

test("a cycle between features is refused, though it is of types and no two files form one", () => {
  const { status, stderr } = lint({
    "src/features/oak/routes/oak.ts": 'import type { Elm } from "../../elm/sql/elm.ts";',
  });
  expect(status).toBe(1);
  expect(stderr).toContain("src/features/oak/routes/oak.ts imports src/features/elm/sql/elm.ts");
  expect(stderr).toContain("src/features/elm/sql/elm.ts imports src/features/oak/sql/oak.ts");
});
