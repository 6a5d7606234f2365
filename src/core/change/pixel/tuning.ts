/**
 * The numbers that decide what counts as a loss. `npm run fit` fits them to labelled changes, and `docs/detection.md`
 * says how well they carry over to other ground. Sizes are in units of the index, and evidence is in natural logarithms
 * of odds.
 */
export interface Tuning {
  /** NDVI's threshold adds these in quadrature. The least drop that matters, and the share of the baseline added to it. */
  leastDrop: number;
  dropOfBaseline: number;
  /** Standard deviations of the pixel's noise. */
  deviations: number;
  /** The share of the season's range by which a poor year may fall short. */
  shareOfRange: number;
  /** The months by which a season may be early or late. */
  timing: number;
  /** Added to the threshold where every observation is a missed cloud, and less where fewer are. */
  cloudAllowance: number;

  /** With a short-wave index, the drop is its own plus this share of NDVI's. */
  ndviShare: number;
  /** Haze lowers NDVI further than the index. This share of the excess is taken off again. */
  hazeShare: number;
  /** That drop's threshold, made as NDVI's is. NDMI varies more between healthy years than NBR does. */
  leastNbrDrop: number;
  leastNdmiDrop: number;
  swirDeviations: number;
  swirShareOfRange: number;
  swirTiming: number;
  /** How far the threshold follows the near infrared: dark conifers vary less than bright, leafy cover. */
  brightnessShare: number;
  /** The share by which it rises for each recent false start. Some sensors' short-wave bands often dip for no cause. */
  falseStartShare: number;

  /** Evidence for each threshold by which an observation passes the threshold, and against for each that it falls short. */
  perDepth: number;
  perShortfall: number;
  swirPerDepth: number;
  swirPerShortfall: number;
  /** What an observation counts for a week after the last, as they share their weather. It counts in full after four. */
  nextWeekShare: number;

  /** The chance that a hit is a missed cloud adds these: a floor, and a multiple of the season's share of them. */
  leastCloud: number;
  seasonCloud: number;
  /** Masks miss most where they hide most, so a long wait for a clear view adds up to this. */
  waitCloud: number;
  /** A season with no history adds this, and a well-known one little. */
  unknownCloud: number;
  /** The most that a hit can prove, as a multiple of the log odds against cloud. */
  worth: number;
  swirWorth: number;
  /** Clouds come singly, so a hit that follows no other is worth this share. */
  loneShare: number;
  /** Clouds scatter, while changed ground looks the same each time. A hit this far from the last is worth half. */
  likeness: number;
  /** A deeper hit is not held to be unlike the last, except as the season's share of cloud nears this. */
  cloudySeason: number;
  /** A hit's worth falls by e for this much haze. */
  hazeScale: number;
  /** Two hits a month or more apart confirm a loss with this much evidence. */
  twoHitEvidence: number;
}

export const TUNING: Tuning = {
  leastDrop: 0.04,
  dropOfBaseline: 0.018,
  deviations: 1.4,
  shareOfRange: 0.34,
  timing: 0.41,
  cloudAllowance: 0.14,
  ndviShare: 0.36,
  hazeShare: 0.29,
  leastNbrDrop: 0.066,
  leastNdmiDrop: 0.097,
  swirDeviations: 0.91,
  swirShareOfRange: 0.14,
  swirTiming: 1.1,
  brightnessShare: 0.73,
  falseStartShare: 0.078,
  perDepth: 13,
  perShortfall: 8.8,
  swirPerDepth: 2.8,
  swirPerShortfall: 7.6,
  nextWeekShare: 0.43,
  leastCloud: 0.019,
  seasonCloud: 0.64,
  waitCloud: 0.7,
  unknownCloud: 0.48,
  worth: 4.7,
  swirWorth: 2,
  loneShare: 0.24,
  likeness: 0.064,
  cloudySeason: 0.62,
  hazeScale: 0.24,
  twoHitEvidence: 9.7,
};
