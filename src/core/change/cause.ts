/** The likely reason for a change. `docs/detection.md` says how each is told from the others. */
export const CAUSES = ["clearing", "burn", "damage", "cropping", "weather", "unknown"] as const;
export type Cause = (typeof CAUSES)[number];

/** How the bands changed in a loss. Drops are baseline minus observed, and NDMI's is scaled to what NBR's would be. */
export interface Signature {
  ndviDrop: number;
  swirDrop: number;
  /** Near-infrared reflectance. */
  nirBefore: number;
  nirAfter: number;
}
