/** What one observation adds to the evidence for its pixel's event, in natural logarithms of odds. */
import { NDVI_SCALE } from "../../raster/ndvi.ts";
import { clamp } from "../../rounding.ts";
import { CLOUD_DIP } from "./cloud.ts";
import type { DetectorState } from "./detector-state.ts";
import type { Observation, Scene } from "./observation.ts";

/** No season is taken to have only clouds. */
const MOST_CLOUD = 0.9;

/** A wait for a clear view is suspect from the pixel's usual wait up to three times that. */
const SUSPECT_WAITS = 3;

/** Added to the chance of cloud if the whole tile moved by as much as a cloud would move it. */
const TILE_CLOUD = 0.25;

/** Observations this far apart no longer share their weather. */
const INDEPENDENT_WEEKS = 4;

/** Even hits that are quite unlike each other add up in the end. */
const UNLIKE_SHARE = 0.15;

/** A hit on a pixel with this much noise has its plain worth, and on a quieter one more. */
const USUAL_NOISE = 0.04;

/** A loss that hardly shows in NDVI is taken to have cost this much of it, × `NDVI_SCALE`. */
const LEAST_LOST = 0.1 * NDVI_SCALE;

/** Growth is slow and seldom urgent, and a cloudy first year can mimic it: a gain takes four hits at least. */
const GAIN_PER_DEPTH = 8;
const GAIN_WORTH = 2 / 3;
const LEAST_GAIN_CLOUD = 0.08;

function chanceOfCloud(
  { seen, cloudForecast, tuning }: DetectorState,
  { week, tileDrop }: Scene,
  pixel: number,
): number {
  const waits = ((week - seen.last[pixel]) * seen.count[pixel]) / (week - seen.first[pixel]);
  const chance =
    tuning.leastCloud +
    tuning.seasonCloud * cloudForecast.share[pixel] +
    tuning.waitCloud * clamp((waits - 1) / (SUSPECT_WAITS - 1), 0, 1) +
    tuning.unknownCloud / (1 + cloudForecast.months[pixel]) +
    TILE_CLOUD * Math.min(1, Math.abs(tileDrop) / CLOUD_DIP);
  return Math.min(chance, MOST_CLOUD);
}

function shareOfWeek({ seen, tuning: { nextWeekShare } }: DetectorState, { week }: Scene, pixel: number): number {
  const waited = Math.min(week - seen.last[pixel], INDEPENDENT_WEEKS);
  return nextWeekShare + ((1 - nextWeekShare) * (waited - 1)) / (INDEPENDENT_WEEKS - 1);
}

/** How much NDVI alone makes a hit look like the one before. A clearing may deepen as it dries and burns. */
function likenessOf({ events, cloudForecast, tuning }: DetectorState, { pixel, value }: Observation): number {
  const deeper = (events.lastHit[pixel] - value) / NDVI_SCALE;
  const apart = deeper > 0 ? deeper * Math.min(1, cloudForecast.share[pixel] / tuning.cloudySeason) : -deeper;
  return Math.max(UNLIKE_SHARE, 1 - apart / (2 * tuning.likeness));
}

/** The most that a loss's hit can prove. */
function worthOfHit(state: DetectorState, scene: Scene, observation: Observation): number {
  const { events, seen, tuning } = state;
  const { pixel, ndviDrop, swirDrop } = observation;
  const follows = events.hits[pixel] > 0 && events.started[pixel] + events.lastHitAfter[pixel] === seen.last[pixel];
  const odds = -Math.log(chanceOfCloud(state, scene, pixel));
  if (!observation.hasSwir) {
    const quietness = Math.sqrt(USUAL_NOISE / state.forecast.noise[pixel]);
    return tuning.worth * odds * quietness * (follows ? likenessOf(state, observation) : tuning.loneShare);
  }
  // The bands tell ground from cloud in any season, so the odds start from one.
  const haze = Math.max(0, ndviDrop - swirDrop) / tuning.hazeScale;
  return tuning.swirWorth * (1 + odds) * Math.exp(-haze) * (follows ? 1 : tuning.loneShare);
}

/**
 * From 0 to 1, how far an observation can speak against a loss. Felled forest looks normal in a leafless winter, so
 * only a season that is nearly as green as those in which the loss showed counts in full.
 */
export function powerToRefute({ events }: DetectorState, pixel: number, ndvi: number): number {
  const before = events.sumBefore[pixel] / events.hits[pixel];
  const lost = Math.max(LEAST_LOST, before - events.sumAfter[pixel] / events.hits[pixel]);
  return clamp(2 * (1 - (before - ndvi) / lost), 0, 1);
}

/** Negative unless the observation is a hit. */
export function evidenceOfLoss(state: DetectorState, scene: Scene, observation: Observation): number {
  const { tuning } = state;
  const { pixel, loss, hasSwir, ndviDrop, swirDrop } = observation;
  const share = shareOfWeek(state, scene, pixel);
  if (loss > 1) {
    const byDepth = (hasSwir ? tuning.swirPerDepth : tuning.perDepth) * (loss - 1);
    return share * Math.min(byDepth, worthOfHit(state, scene, observation));
  }
  // Through haze or snow, little can be seen either way.
  const haze = hasSwir ? Math.max(0, ndviDrop - swirDrop) / tuning.hazeScale : 0;
  const perShortfall = (hasSwir ? tuning.swirPerShortfall : tuning.perShortfall) / (1 + haze);
  return (
    share * perShortfall * (loss - 1) * powerToRefute(state, pixel, Math.max(observation.value, observation.baseline))
  );
}

export function evidenceOfGain(state: DetectorState, scene: Scene, { pixel, gain }: Observation): number {
  const byDepth = GAIN_PER_DEPTH * (gain - 1) * shareOfWeek(state, scene, pixel);
  return Math.min(byDepth, -GAIN_WORTH * Math.log(Math.max(LEAST_GAIN_CLOUD, chanceOfCloud(state, scene, pixel))));
}
