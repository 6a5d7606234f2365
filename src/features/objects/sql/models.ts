/** A region's model, and the labels that one is learned from. */
import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import type { TreeModel } from "../../../core/learn/model.ts";
import type { Report } from "../../../core/learn/train.ts";
import { insertRows, type Sql } from "../../../platform/postgres/sql.ts";

export interface StoredModel {
  digest: string;
  model: TreeModel;
}

export interface ModelFacts {
  digest: string;
  method: TreeModel["method"];
  classes: string[];
  origin: string;
  report: Report | null;
  givenAt: Date;
}

export interface Label {
  id: number;
  year: number;
  longitude: number;
  latitude: number;
  class: string;
}

/** Each tile needs the model, and a forest is megabytes. They are kept by their digests, and so are never outdated. */
const parsed = new LRUCache<string, StoredModel>({ max: 4 });

export async function loadModelFacts(sql: Sql, regionId: number): Promise<ModelFacts | undefined> {
  const [facts] = await sql.rows<ModelFacts>(
    "select digest, method, classes, origin, report, given_at from models where region_id = $1",
    [regionId],
  );
  return facts;
}

export async function loadModel(sql: Sql, regionId: number): Promise<StoredModel | undefined> {
  const known = new Map(parsed.entries());
  const [row] = await sql.rows<{ digest: string; model: string }>(
    "select digest, case when digest <> all($2) then model end as model from models where region_id = $1",
    [regionId, [...known.keys()]],
  );
  if (!row) {
    return undefined;
  }
  const stored = known.get(row.digest) ?? { digest: row.digest, model: JSON.parse(row.model) };
  parsed.set(row.digest, stored);
  return stored;
}

export async function deleteModel(sql: Sql, regionId: number): Promise<void> {
  await sql.rows("delete from models where region_id = $1", [regionId]);
}

/** `text` is the model's JSON. */
export async function saveModel(
  sql: Sql,
  regionId: number,
  text: string,
  { method, classes, origin, report }: Omit<ModelFacts, "digest" | "givenAt">,
): Promise<void> {
  await sql.rows(
    `insert into models (region_id, digest, method, classes, origin, model, report) values ($1, $2, $3, $4, $5, $6, $7)
     on conflict (region_id) do update set
       digest = $2, method = $3, classes = $4, origin = $5, model = $6, report = $7, given_at = now()`,
    [regionId, createHash("sha256").update(text).digest("hex"), method, classes, origin, text, report],
  );
}

export function listLabels(sql: Sql, regionId: number, year?: number): Promise<Label[]> {
  return sql.rows<Label>(
    `select id, year, longitude, latitude, class from labels
     where region_id = $1 and ($2::integer is null or year = $2) order by year, id`,
    [regionId, year],
  );
}

export function countLabels(sql: Sql, regionId: number): Promise<{ class: string; count: number }[]> {
  return sql.rows("select class, count(*) from labels where region_id = $1 group by class order by class", [regionId]);
}

export function insertLabels(sql: Sql, regionId: number, labels: Omit<Label, "id">[]): Promise<Label[]> {
  return insertRows<Label>(
    sql,
    "labels",
    labels.map((label) => ({ regionId, ...label })),
    `on conflict (region_id, year, longitude, latitude) do update set class = excluded.class
     returning id, year, longitude, latitude, class`,
  );
}

/** Gives the number that there were. */
export async function deleteLabels(sql: Sql, regionId: number, ids: number[]): Promise<number> {
  const deleting = "delete from labels where region_id = $1 and id = any($2::bigint[]) returning id";
  return (await sql.rows(deleting, [regionId, ids])).length;
}
