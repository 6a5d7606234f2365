import { locator, simulatedGrid } from "../../src/features/demo/simulation/region.ts";
import type { TestServer } from "./api.ts";
import { QA, writeFlatScene } from "./scenes.ts";

/** Reflectances are 0.0000275 x the number - 0.2: 0.13 and 0.52 give NDVI 0.6, and 0.13 and 0.195 give 0.2. */
const RED = 12_000;
const NIR = { 0.6: 26_182, 0.2: 14_364 };

export type Square = 0.6 | 0.2 | "cloud" | "outside";

/** Across a tile border, with a hole. */
export const CHEQUERED_GRID = simulatedGrid(300, 40);

/** What each pixel of the chequered region holds in 2020-W23. */
export function squareAt(column: number, row: number): Square {
  const inHole = column >= 250 && column < 260 && row >= 10 && row < 20;
  if (inHole || column < 0 || column >= 300 || row < 0 || row >= 40) {
    return "outside";
  }
  if (row >= 30 && column % 20 < 5) {
    return "cloud";
  }
  return (Math.floor(column / 3) + Math.floor(row / 2)) % 2 === 0 ? 0.6 : 0.2;
}

/** A ring along pixels' edges, with a vertex every ten so that it follows the projection. */
export function ringRound(left: number, top: number, right: number, bottom: number) {
  const locate = locator(CHEQUERED_GRID);
  const columns = Array.from({ length: (right - left) / 10 + 1 }, (_, step) => left + 10 * step);
  const ring = [...columns.map((x) => locate(x, bottom)), ...columns.toReversed().map((x) => locate(x, top))];
  return [...ring, ring[0]];
}

export function writeChequered(folder: string, day: string, pattern = squareAt, grid = CHEQUERED_GRID) {
  return writeFlatScene(folder, {
    name: `LC08_L2SP_199027_${day}_20210101_02_T1`,
    grid,
    red: RED,
    nir: (column, row) => NIR[pattern(column, row) === 0.2 ? 0.2 : 0.6],
    qa: (column, row) => (pattern(column, row) === "cloud" ? QA.cloud : QA.clear),
  });
}

/** Adds the region `board`: chequered in 2020-W23, and all cloud in the week after. */
export async function addChequered(server: TestServer) {
  await writeChequered(server.scenes, "20200601");
  await writeChequered(server.scenes, "20200609", () => "cloud");
  const shape = [[ringRound(0, 0, 300, 40), ringRound(250, 10, 260, 20)]];
  await server.add("board", { shape, zones: [] }, {}, { objects: false });
  await server.catchUp();
}

/** The colours of the ramp's stops, and the grey of cloud. */
const COLOURS: [Square, number[]][] = [
  [0.6, [0x6f, 0xa8, 0x4b, 255]],
  [0.2, [0xe6, 0xd6, 0xa0, 255]],
  ["cloud", [0x9a, 0xa3, 0xb5, 0xb0]],
  ["outside", [0, 0, 0, 0]],
];

export function squareOfColour(rgba: number[]) {
  return COLOURS.find(([, colour]) => colour.every((channel, at) => Math.abs(channel - rgba[at]) <= 2))?.[0];
}
