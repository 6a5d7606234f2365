/** Prints the figures of docs/detection.md: `npm run bench:accuracy -- [DATA_FOLDER]`. Every run gives the same. */
import { existsSync, readFileSync } from "node:fs";
import { isRoutine } from "../src/core/alerts/notable.ts";
import type { PixelEvent, Sensitivity } from "../src/core/change/pixel/detector.ts";
import { detectSeries } from "../src/core/change/series.ts";
import { roundTo } from "../src/core/rounding.ts";
import { type Day, weekStart } from "../src/core/week.ts";
import { sequence } from "../src/features/demo/simulation/noise.ts";
import { formatTable, type Row } from "../src/io/table/write.ts";
import { blendedSeries, keeping, readLabelled } from "./accuracy/real.ts";
import { pixelAt, pixelsInside, readWeeklyTile, runTile, type WeeklyTile } from "./accuracy/scenes.ts";
import { isLargeDrop, type LabelledSeries, score } from "./accuracy/score.ts";
import { LANDSCAPES, SENSORS, simulateSeries } from "./accuracy/simulated.ts";
import { halfOf, type RealSeries, readTruth, TRUTH_SETS, withNdmi, withNdviAlone } from "./accuracy/truth.ts";

const SEED = 1;
const SERIES_IN_SET = 600;

function scoreRow(set: string, series: LabelledSeries[], sensitivity: Sensitivity = "normal"): Row {
  const losses = ({ observations }: LabelledSeries): Day[] =>
    detectSeries(observations, sensitivity).events.flatMap(({ direction, confirmedOn }) =>
      direction === "loss" && confirmedOn ? confirmedOn : [],
    );
  const { f1, found, falseAlarms, lag } = score(series, losses);
  const large = series.filter(isLargeDrop);
  return {
    set,
    f1: roundTo(f1, 3),
    found: roundTo(found, 2),
    false_alarms: roundTo(falseAlarms, 3),
    lag,
    large_drops: large.length,
    their_lag: score(large, losses).lag,
  };
}

function printScores(rows: Row[]): void {
  console.log(formatTable(Object.keys(rows[0]), rows));
}

function simulatedRows(): Row[] {
  const random = sequence(SEED, 0);
  return Object.entries(LANDSCAPES).flatMap(([place, landscape]) =>
    Object.entries(SENSORS).flatMap(([sampling, sensor]) => {
      const simulate = (_: unknown, index: number): LabelledSeries =>
        simulateSeries(landscape, sensor, index % 3 === 0, random);
      const set = Array.from({ length: SERIES_IN_SET }, simulate);
      const name = `simulated ${place}, ${sampling}`;
      return [scoreRow(name, set), scoreRow(`${name}, NDVI alone`, withNdviAlone(set))];
    }),
  );
}

/** A change's cause is that of its first loss to be confirmed within its label's dates, as it stood at their end. */
function truthRow(set: string, series: RealSeries[]): Row {
  const losses = series.map(({ observations, scoredUntil = "9999" }) => {
    const known = observations.filter(({ day }) => day <= scoredUntil);
    return detectSeries(known, "normal").events.filter(({ direction }) => direction === "loss");
  });
  const { f1, found, falseAlarms } = score(series, (_, index) =>
    losses[index].flatMap(({ confirmedOn }) => confirmedOn ?? []),
  );
  const causes = series.flatMap(({ kind, changedOn, scoredFrom, scoredUntil = "9999" }, index) => {
    const first = losses[index].find(({ confirmedOn = "" }) => confirmedOn >= scoredFrom && confirmedOn <= scoredUntil);
    return changedOn && first ? [{ kind, cause: first.cause }] : [];
  });
  const shareThat = (holds: (one: (typeof causes)[number]) => boolean): number =>
    roundTo(causes.filter(holds).length / causes.length, 2);
  return {
    set,
    f1: roundTo(f1, 3),
    found: roundTo(found, 3),
    false_alarms: roundTo(falseAlarms, 3),
    cause_right: shareThat(({ kind, cause }) => kind === cause),
    cause_unknown: shareThat(({ cause }) => cause === "unknown"),
    cause_routine: shareThat(({ cause }) => isRoutine(cause)),
  };
}

function truthRows(data: string, name: string): Row[] {
  const set = readTruth(data, name);
  return [
    truthRow(name, set),
    truthRow(`${name}, unseen half`, halfOf(set, "unseen")),
    truthRow(`${name}, no 2.2 µm band`, withNdmi(set)),
    truthRow(`${name}, NDVI alone`, withNdviAlone(set)),
  ];
}

function labelledRows(data: string, name: string, lateStart: Day): Row[] {
  const random = sequence(SEED, 1);
  const set = readLabelled(`${data}/series/${name}`);
  const variants: Record<string, LabelledSeries[]> = {
    "even ids": set.filter((_, index) => index % 2 === 0),
    "odd ids": set.filter((_, index) => index % 2 === 1),
    "half the observations": keeping(set, () => random() < 0.5),
    "short history": keeping(set, ({ day }) => day >= lateStart),
  };
  return [
    scoreRow(name, set),
    ...Object.entries(variants).map(([variant, series]) => scoreRow(`${name}, ${variant}`, series)),
    ...(["low", "high"] as const).map((level) => scoreRow(`${name}, ${level} sensitivity`, set, level)),
  ];
}

function blendedRow(name: string, tile: WeeklyTile, changes: [Day, Day]): Row {
  return scoreRow(name, blendedSeries(tile, changes, sequence(SEED, 2)));
}

/** Prints what the detector makes of a whole tile, and gives its confirmed losses. */
function reportTile(name: string, tile: WeeklyTile): PixelEvent[] {
  const { confirmed, shown, mostProvisional, meanAnomaly } = runTile(tile);
  const losses = confirmed.filter(({ direction }) => direction === "loss");
  const gains = confirmed.filter(({ direction }) => direction === "gain");
  const share = (pixels: number): string => `${((100 * pixels) / tile.grid.width / tile.grid.height).toFixed(1)}%`;
  const shareWith = (events: PixelEvent[]): string => share(new Set(events.map(({ pixel }) => pixel)).size);
  console.log(`${name}: mean anomaly ${meanAnomaly.toFixed(3)}; ${confirmed.length} of ${shown} events confirmed`);
  console.log(`  pixels with a loss ${shareWith(losses)}, with a gain ${shareWith(gains)}`);
  console.log(`  with a loss of steadiness over 0.8 ${shareWith(losses.filter(({ steadiness }) => steadiness > 0.8))}`);
  console.log(`  provisional at once, at most ${share(mostProvisional)}`);
  return losses;
}

function reportPlaces(folder: string, tile: WeeklyTile): void {
  const losses = reportTile("Washington", tile);
  for (const { name, at } of JSON.parse(readFileSync(`${folder}/places.json`, "utf8"))) {
    const own = losses.filter(({ pixel }) => pixel === pixelAt(tile.grid, at));
    const texts = own.map(({ started, steadiness }) => `${weekStart(started)}, steadiness ${steadiness.toFixed(2)}`);
    console.log(`  ${name}: ${texts.join("; ") || "no loss"}`);
  }
}

async function reportBurn(folder: string, tile: WeeklyTile): Promise<void> {
  const losses = reportTile("Siberia", tile);
  const burn = await pixelsInside(tile.grid, `${folder}/burn.shp`);
  const inside = losses.filter(({ pixel }) => burn.has(pixel)).length;
  console.log(`  ${inside} of ${losses.length} losses lie in the burn, of ${burn.size} pixels`);
}

const data = process.argv[2] ?? "../shared/data";
printScores(simulatedRows());
if (existsSync(data)) {
  printScores(TRUTH_SETS.flatMap((name) => truthRows(data, name)));
  const washington = await readWeeklyTile(`${data}/landsat-washington/scenes`);
  const siberia = await readWeeklyTile(`${data}/modis-siberia/scenes`);
  printScores([
    ...labelledRows(data, "temperate", "2001-09-01"),
    ...labelledRows(data, "tropical", "2014-11-01"),
    blendedRow("Washington, blended", washington, ["2002-01-01", "2005-06-01"]),
    blendedRow("Siberia, blended", siberia, ["2011-06-01", "2011-07-20"]),
  ]);
  reportPlaces(`${data}/landsat-washington`, washington);
  await reportBurn(`${data}/modis-siberia`, siberia);
} else {
  console.log(`The real series are left out, as ${data} is absent.`);
}
