/** Where a region's land cover stands: its objects, its labels and its model. */
import { describeRule, rulesOf } from "../../../core/learn/rules.ts";
import { readBacklog } from "../../../platform/jobs/queue.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { chooseLayer } from "../../regions/sql/layers.ts";
import type { Region } from "../../regions/sql/regions.ts";
import { countLabels, loadModel, loadModelFacts, type ModelFacts } from "../sql/models.ts";
import { listObjectYears } from "../sql/objects.ts";
import { objectFeatureColumns } from "./objects.ts";

export interface LandCoverSummary {
  years: number[];
  features: string[];
  pending: number;
  labels: { class: string; count: number }[];
  model: (Omit<ModelFacts, "givenAt"> & { given_at: string; rules: string[] }) | null;
}

async function modelRecord(sql: Sql, region: Region): Promise<LandCoverSummary["model"]> {
  const found = await loadModelFacts(sql, region.id);
  if (!found) {
    return null;
  }
  const { givenAt, ...facts } = found;
  const tree = facts.method === "tree" ? await loadModel(sql, region.id) : undefined;
  return { ...facts, given_at: givenAt.toISOString(), rules: tree ? rulesOf(tree.model).map(describeRule) : [] };
}

export async function landCoverSummary(sql: Sql, region: Region, product?: string): Promise<LandCoverSummary> {
  const layer = await chooseLayer(sql, region, product);
  const years = layer ? await listObjectYears(sql, layer.id) : [];
  const backlog = await readBacklog(sql, region.id);
  return {
    years: years.map(({ year }) => year),
    features: objectFeatureColumns(years),
    pending: backlog.find(({ stage }) => stage === "objects")?.jobs ?? 0,
    labels: await countLabels(sql, region.id),
    model: await modelRecord(sql, region),
  };
}
