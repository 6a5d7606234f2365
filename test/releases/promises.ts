/** What a release promises to programs, as lines of text. A later release may add lines, and must keep them all. */
import { readFileSync } from "node:fs";
import { buildProgram } from "../../src/cli/program.ts";
import * as library from "../../src/index.ts";
import { packagePath } from "../../src/io/package-root.ts";
import { findInstallation } from "../../src/platform/postgres/embedded/installation.ts";
import type { Sql } from "../../src/platform/postgres/sql.ts";

async function commandNames() {
  return (await buildProgram([])).commands.flatMap((command) => [
    `command ${command.name()}`,
    ...command.options.flatMap(({ long, argChoices = [] }) =>
      ["", ...argChoices].map((choice) => `command ${command.name()} ${long} ${choice}`.trim()),
    ),
  ]);
}

async function viewColumns(sql: Sql) {
  const columns = await sql.rows(
    `select concat_ws(' ', 'view', table_name, ordinal_position, column_name, data_type) as line
     from information_schema.columns where table_schema = 'leafwatch'`,
  );
  return columns.map(({ line }) => line);
}

function libraryNames() {
  const methods = Object.getOwnPropertyNames(library.RasterDetector.prototype);
  return [...Object.keys(library), ...methods.map((name) => `RasterDetector.${name}`)].map((name) => `library ${name}`);
}

export async function publicNames(sql: Sql): Promise<string[]> {
  // A data folder opens only under the major version that made it.
  const postgres = `embedded Postgres ${findInstallation().version.split(".")[0]}`;
  return [...(await commandNames()), ...(await viewColumns(sql)), ...libraryNames(), postgres].sort();
}

export function packageVersion(): string {
  return JSON.parse(readFileSync(packagePath("package.json"), "utf8")).version;
}
