/** An event's life: it starts with a hit, is confirmed or dropped by its evidence, and may recover. */
import { NDVI_SCALE, NO_DATA } from "../../raster/ndvi.ts";
import type { DetectorState } from "./detector-state.ts";
import { closeEvent, dropEvent, type PixelEvent } from "./event.ts";
import { countFalseStart } from "./false-starts.ts";
import { asNbrDrop } from "./infrared-state.ts";
import {
  createObservation,
  GAIN_DEVIATIONS,
  jointDrop,
  LEAST_GAIN,
  measure,
  type Observation,
  RELIEF_PER_NEIGHBOUR,
  type Scene,
} from "./observation.ts";
import { addToSignature, isFading } from "./signature.ts";
import { GAIN, LOSS } from "./state.ts";
import { evidenceOfGain, evidenceOfLoss, powerToRefute } from "./worth.ts";

/** In natural logarithms of odds: about 650 to 1 against a run of missed clouds. */
const CONFIRMING_EVIDENCE = 6.5;

/** Two clouds can be alike by chance, and one 16-day composite's cloud can show in two weeks. */
const CONFIRMING_HITS = 3;

/** Two hits can do if they are this far apart, as in monthly composites. A clearing may be green again by the third. */
const TWO_HIT_WEEKS = 4;

/** A first hit does not date a loss whose next hit is this many times as deep. */
const SURPASSING_DEPTH = 4;

/** A confirmed event has recovered once normal observations outnumber hits by this many. */
const RECOVERING_OBSERVATIONS = 3;

/** An observation is normal within this share of the threshold. */
const NORMAL_DEPTH = 0.5;

const PER_NDVI = 1 / NDVI_SCALE;
const MISSING = NO_DATA;
const RELIEF = RELIEF_PER_NEIGHBOUR;

function addHit({ events, infrared }: DetectorState, scene: Scene, observation: Observation): void {
  const { pixel, value, baseline, ndviDrop, swirDrop } = observation;
  const isLoss = events.direction[pixel] === LOSS;
  events.hits[pixel]++;
  events.weatherHits[pixel] += Number(observation.isWeather);
  events.openHits[pixel] += Number(observation.isOpenGround);
  events.sumBefore[pixel] += baseline;
  events.sumAfter[pixel] += value;
  events.lastHit[pixel] = value;
  events.lastHitAfter[pixel] = scene.week - events.started[pixel];
  if (isLoss && infrared && scene.bands && observation.hasSwir) {
    const hit = {
      ndviDrop,
      swirDrop: asNbrDrop(infrared, swirDrop),
      nirBefore: infrared.usualNir[pixel],
      nirAfter: scene.bands.nir[pixel] * PER_NDVI,
    };
    if (events.confirmedAfter[pixel] === 0 || !isFading(infrared.signatures, pixel, hit.swirDrop)) {
      addToSignature(infrared, pixel, hit);
    }
  }
}

function followConfirmed(state: DetectorState, scene: Scene, observation: Observation, closed: PixelEvent[]): void {
  const { events } = state;
  const { pixel, value } = observation;
  const direction = events.direction[pixel];
  const depth = direction === GAIN ? observation.gain : observation.loss;
  events.greenest[pixel] = Math.max(events.greenest[pixel], value);
  if (depth > 1) {
    addHit(state, scene, observation);
    events.evidence[pixel] = Math.min(RECOVERING_OBSERVATIONS, events.evidence[pixel] + 1);
    return;
  }
  const isTelling = direction === GAIN || powerToRefute(state, pixel, value) === 1;
  if (depth < NORMAL_DEPTH && isTelling && --events.evidence[pixel] === 0) {
    closed.push(closeEvent(state, pixel, scene.week, "recovered"));
  }
}

function isProven({ events, tuning, losingNeighbours }: DetectorState, pixel: number): boolean {
  const relief = events.direction[pixel] === LOSS ? RELIEF * losingNeighbours[pixel] : 0;
  return events.hits[pixel] >= CONFIRMING_HITS
    ? events.evidence[pixel] >= CONFIRMING_EVIDENCE * (1 - relief)
    : events.lastHitAfter[pixel] >= TWO_HIT_WEEKS && events.evidence[pixel] >= tuning.twoHitEvidence;
}

function followUnconfirmed(state: DetectorState, scene: Scene, observation: Observation): void {
  const { events } = state;
  const { pixel, loss, gain } = observation;
  const isGain = events.direction[pixel] === GAIN;
  events.evidence[pixel] += (isGain ? evidenceOfGain : evidenceOfLoss)(state, scene, observation);
  if (events.evidence[pixel] <= 0 || (isGain && loss > 1)) {
    if (state.infrared) {
      countFalseStart(state.infrared, pixel, state.tuning);
    }
    dropEvent(state, pixel);
  } else if ((isGain ? gain : loss) > 1) {
    addHit(state, scene, observation);
    if (isProven(state, pixel)) {
      events.confirmedAfter[pixel] = scene.week - events.started[pixel];
      events.evidence[pixel] = RECOVERING_OBSERVATIONS;
    }
  }
}

/** Whether a loss's only hit so far was slight beside this one, and so was likelier haze than the start of the change. */
function isSurpassed({ events }: DetectorState, { pixel, loss, ndviDrop }: Observation): boolean {
  const firstDrop = (events.sumBefore[pixel] - events.sumAfter[pixel]) * PER_NDVI;
  return (
    events.direction[pixel] === LOSS &&
    events.hits[pixel] === 1 &&
    loss > 1 &&
    ndviDrop > SURPASSING_DEPTH * Math.abs(firstDrop)
  );
}

function judge(state: DetectorState, scene: Scene, observation: Observation, closed: PixelEvent[]): void {
  const { events, seasons } = state;
  const { pixel, loss, gain } = observation;
  if (events.confirmedAfter[pixel] > 0) {
    followConfirmed(state, scene, observation, closed);
  } else if (isSurpassed(state, observation)) {
    dropEvent(state, pixel);
  } else if (events.direction[pixel] !== 0) {
    followUnconfirmed(state, scene, observation);
  }
  if (events.direction[pixel] === 0 && (loss > 1 || (gain > 1 && seasons.regrowing[pixel] === 0))) {
    events.direction[pixel] = loss > 1 ? LOSS : GAIN;
    events.started[pixel] = scene.week;
    followUnconfirmed(state, scene, observation);
  }
}

/** Weighs a week against its expectation, and counts the week into each clear pixel's history. */
export function updateEvidence(state: DetectorState, scene: Scene, closed: PixelEvent[]): void {
  const { week, composite, bands, factor } = scene;
  const { infrared, tuning, losingNeighbours } = state;
  const { threshold, noise } = state.forecast;
  const { baseline } = state.expectation;
  const { direction } = state.events;
  const { first, last, count } = state.seen;
  // Without the bands, NDVI's arrays stand in for theirs and are never read.
  const hasBands = infrared !== undefined && bands !== undefined;
  const swir = bands?.swir ?? composite;
  const swirBaseline = infrared?.baseline ?? baseline;
  const swirThreshold = infrared?.forecast.threshold ?? threshold;
  const leastGain = LEAST_GAIN * factor;
  const gainDeviations = GAIN_DEVIATIONS * factor;
  const observation = createObservation();
  for (let pixel = 0; pixel < composite.length; pixel++) {
    const value = composite[pixel];
    if (value === MISSING) {
      continue;
    }
    if (baseline[pixel] !== MISSING) {
      const ndviDrop = (baseline[pixel] - value) * PER_NDVI;
      const hasSwir = hasBands && swirBaseline[pixel] !== MISSING;
      const drop = hasSwir ? jointDrop(ndviDrop, (swirBaseline[pixel] - swir[pixel]) * PER_NDVI, tuning) : ndviDrop;
      // Most observations lie within their noise and have no event to follow, and stop here.
      if (
        direction[pixel] !== 0 ||
        drop > (hasSwir ? swirThreshold[pixel] : threshold[pixel]) * factor * (1 - RELIEF * losingNeighbours[pixel]) ||
        (-ndviDrop > leastGain && -ndviDrop > gainDeviations * noise[pixel])
      ) {
        measure(state, scene, pixel, observation);
        judge(state, scene, observation, closed);
      }
    }
    if (count[pixel]++ === 0) {
      first[pixel] = week;
    }
    last[pixel] = week;
  }
}
