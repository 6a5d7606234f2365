/** The likely reason for a change. `docs/detection.md` says how each is told from the others. */
export const CAUSES = ["clearing", "burn", "damage", "cropping", "weather", "unknown"] as const;
export type Cause = (typeof CAUSES)[number];
