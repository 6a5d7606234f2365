/**
 * A job waits for those of a lower rank on its layer. So a backfill replays each tile once, after its last granule,
 * and nobody is told of an alert that the rest of the same poll would undo.
 */
export const RANKS = { poll: 0, plan: 1, ndvi: 1, change: 2, weekly: 3, alerts: 4, notify: 5, objects: 9 } as const;

export type StageName = keyof typeof RANKS;

/** These have one job for a whole layer. */
export type LayerStageName = Extract<StageName, "weekly" | "alerts" | "notify">;

export const STAGE_NAMES = Object.keys(RANKS) as StageName[];

/** When its job is done, a granule has raised all its alerts, and their messages are in the outbox. */
export const LAST_ALERT_STAGE: StageName = "notify";
