import { open } from "node:fs/promises";
import { csvLine, type Row } from "../../../../io/table/write.ts";
import type { NumberedObject } from "./strips.ts";

/** The objects' CSV and GeoJSON files, written as the objects come. */
export interface ObjectTables {
  add(objects: NumberedObject[]): Promise<void>;
  close(): Promise<void>;
}

export async function openTables(csvPath: string, geoJsonPath: string, columns: string[]): Promise<ObjectTables> {
  const csv = await open(csvPath, "w");
  const geoJson = await open(geoJsonPath, "w");
  await csv.writeFile(csvLine(columns));
  await geoJson.writeFile('{"type":"FeatureCollection","features":[');
  return {
    async add(objects): Promise<void> {
      let lines = "";
      let features = "";
      for (const { id, cut, cluster, areaHa, geometry, features: measured } of objects) {
        const row: Row = { id, cut, cluster, area_ha: areaHa, ...measured };
        const cells = columns.map((column) => row[column]);
        lines += csvLine(cells);
        const properties = JSON.stringify(row, columns);
        features += `${id > 1 ? "," : ""}\n{"type":"Feature","id":${id},"properties":${properties},"geometry":${geometry}}`;
      }
      await csv.writeFile(lines);
      await geoJson.writeFile(features);
    },
    async close(): Promise<void> {
      await csv.close();
      await geoJson.writeFile("\n]}\n").finally(() => geoJson.close());
    },
  };
}
