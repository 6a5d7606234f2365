import type { Sql } from "../../../platform/postgres/sql.ts";

export async function listOutdatedLayers(sql: Sql, version: number): Promise<number[]> {
  const rows = await sql.rows<{ id: number }>("select id from layers where detector_version < $1 order by id", [
    version,
  ]);
  return rows.map((row) => row.id);
}

/** False if the layer has that version already, or is gone. */
export async function raiseDetectorVersion(sql: Sql, layerId: number, version: number): Promise<boolean> {
  const raised = await sql.rows(
    "update layers set detector_version = $2 where id = $1 and detector_version < $2 returning id",
    [layerId, version],
  );
  return raised.length > 0;
}
