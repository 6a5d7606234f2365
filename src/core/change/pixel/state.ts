import { NO_DATA } from "../../raster/ndvi.ts";
import { MONTHS } from "./month.ts";
import { allocatePlanes, CACHE_LINE_BYTES, type TakePlane } from "./planes.ts";

/** Two months hold at most nine weeks. */
export const QUEUE_WEEKS = 9;

/** What 1 is stored as in the byte-sized fields of `Seasons`. */
export const WEIGHT_SCALE = 50;
export const CENTRE_SCALE = 100;
export const NOISE_SCALE = 500;
export const CLOUD_SCALE = 250;
export const HELD_SCALE = 100;

/** What each pixel has learnt of one index. Fields with twelve values a pixel are indexed by `pixel * MONTHS + monthOfYear`. */
export interface Seasons {
  /** The share of a fall from one year to the next that the level follows. */
  fallShare: number;
  /** The month's value under a clear sky, × `NDVI_SCALE`. */
  level: Int16Array;
  /** When in the month that level holds: the mean `timeInMonth` of its observations. */
  centre: Int8Array;
  /** How much the level rests on, in well-observed years. 0 for a month never seen. */
  weight: Uint8Array;
  /** The level's standard deviation from year to year. 0 until the month has been seen twice. */
  noise: Uint8Array;
  /** The month's value during an event, kept apart until the event's outcome is known. */
  held: Int8Array;
  /** One value a pixel: a bit for each month that has a held value. */
  heldMonths: Uint16Array;
  /** One value a pixel: for how many more months it counts as regrowing. */
  regrowing: Uint8Array;
}

/** The composites of this month and the last, which wait to be learnt. */
export interface Queue {
  /** One value: how many weeks wait. */
  length: Int16Array;
  weeks: Int16Array;
  /** One composite every `queueStride` values. */
  ndvi: Int16Array;
  /** Each pixel's latest observation that has left the queue and was no cloud, and its week. */
  previous: Int16Array;
  previousWeek: Int16Array;
}

/** Each pixel's clear weeks: the first, the last and how many. */
export interface Seen {
  first: Int16Array;
  last: Int16Array;
  count: Uint16Array;
}

/** Each pixel's event, from its first hit on. A hit is an observation beyond the threshold in the event's direction. */
export interface Events {
  /** `LOSS`, `GAIN`, or 0 for no event. */
  direction: Int8Array;
  started: Int16Array;
  /** Weeks from the start to the confirmation, or 0; and to the latest hit. */
  confirmedAfter: Uint8Array;
  lastHitAfter: Uint8Array;
  hits: Uint8Array;
  /** Until the event is confirmed, the evidence for it; from then on, the normal observations needed to end it. */
  evidence: Float32Array;
  /** Over the hits, × `NDVI_SCALE`: the sums of the baseline and of the observations, and the latest observation. */
  sumBefore: Int32Array;
  sumAfter: Int32Array;
  lastHit: Int16Array;
  /** The hits that the whole tile's move can explain, and those on what is usually open ground. */
  weatherHits: Uint8Array;
  openHits: Uint8Array;
  /** The highest NDVI seen since it was confirmed. */
  greenest: Int16Array;
}

/** What a tile remembers of its NDVI, as views on one buffer. */
export interface Memory {
  pixels: number;
  bytes: Uint8Array;
  seasons: Seasons;
  /** For each pixel and month of the year, the share of its observations that looked like missed cloud. */
  cloud: Uint8Array;
  /** 1 if the pixel's latest new normal replaced a field or barer ground. One year of crops can look like a wood. */
  wasField: Uint8Array;
  queue: Queue;
  seen: Seen;
  events: Events;
}

export const LOSS = -1;
export const GAIN = 1;

/** About 20 to 1, and never on one observation. */
const PROVISIONAL_EVIDENCE = 3;
const PROVISIONAL_HITS = 2;

/** Whether the pixel's event is confirmed, or likely enough to show as provisional. */
export function isReported({ confirmedAfter, hits, evidence }: Events, pixel: number): boolean {
  return confirmedAfter[pixel] > 0 || (hits[pixel] >= PROVISIONAL_HITS && evidence[pixel] >= PROVISIONAL_EVIDENCE);
}

export function queueStride(pixels: number): number {
  return pixels + CACHE_LINE_BYTES / Int16Array.BYTES_PER_ELEMENT;
}

export function layOutSeasons(pixels: number, take: TakePlane, fallShare: number): Seasons {
  const months = pixels * MONTHS;
  return {
    fallShare,
    level: take(Int16Array, months),
    centre: take(Int8Array, months),
    weight: take(Uint8Array, months),
    noise: take(Uint8Array, months),
    held: take(Int8Array, months),
    heldMonths: take(Uint16Array),
    regrowing: take(Uint8Array),
  };
}

function layOut(pixels: number, take: TakePlane): Omit<Memory, "pixels" | "bytes"> {
  return {
    seasons: layOutSeasons(pixels, take, 1),
    cloud: take(Uint8Array, pixels * MONTHS),
    wasField: take(Uint8Array),
    queue: {
      length: take(Int16Array, 1),
      weeks: take(Int16Array, QUEUE_WEEKS),
      ndvi: take(Int16Array, queueStride(pixels) * QUEUE_WEEKS),
      previous: take(Int16Array).fill(NO_DATA),
      previousWeek: take(Int16Array),
    },
    seen: { first: take(Int16Array), last: take(Int16Array), count: take(Uint16Array) },
    events: {
      direction: take(Int8Array),
      started: take(Int16Array),
      confirmedAfter: take(Uint8Array),
      lastHitAfter: take(Uint8Array),
      hits: take(Uint8Array),
      evidence: take(Float32Array),
      sumBefore: take(Int32Array),
      sumAfter: take(Int32Array),
      lastHit: take(Int16Array),
      weatherHits: take(Uint8Array),
      openHits: take(Uint8Array),
      greenest: take(Int16Array),
    },
  };
}

export function createMemory(pixels: number): Memory {
  const [planes, buffer] = allocatePlanes(pixels, (take) => layOut(pixels, take));
  return { pixels, bytes: new Uint8Array(buffer), ...planes };
}
