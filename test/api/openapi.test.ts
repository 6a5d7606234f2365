import { readFileSync } from "node:fs";
import { Validator } from "@seriousme/openapi-schema-validator";
import { expect, onTestFinished, test } from "vitest";
import { packagePath } from "../../src/io/package-root.ts";
import { openServer } from "../support/api.ts";

test("the OpenAPI document is valid 3.0, and the manual names every route of it", async () => {
  const server = await openServer();
  onTestFinished(() => server.close());
  const document = JSON.parse((await server.ask("/openapi.json")).text);
  const validator = new Validator();
  expect(await validator.validate(document)).toEqual({ valid: true });
  expect(validator.version).toBe("3.0");
  expect(() => validator.resolveRefs()).not.toThrow();
  const tile = document.paths["/api/v1/regions/{region}/maps/{map}/{z}/{x}/{y}.png"].get;
  expect(tile.parameters).toContainEqual(expect.objectContaining({ name: "z", in: "path", required: true }));
  const limit = document.paths["/api/v1/alerts"].get.parameters.find(({ name }) => name === "limit");
  expect(limit).toMatchObject({ required: false, schema: { type: "integer", maximum: 10_000 } });
  const doc = readFileSync(packagePath("docs", "api.md"), "utf8");
  const paths = Object.keys(document.paths).filter((path) => path.startsWith("/api/v1"));
  expect(paths.filter((path) => !doc.includes(`${path.slice("/api/v1".length)}\``))).toEqual([]);
});
