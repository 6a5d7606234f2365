/** Notices changes by asking Postgres, so it does not matter which process made them. It asks only while someone listens. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { messageOf } from "../../../core/errors.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { type Revisions, readRevisions } from "../../regions/sql/revisions.ts";
import type { RegionEvent } from "../schemas.ts";

/** Soon enough to feel live, and seldom enough that a backfill does not keep a page reloading. */
const ASK_EVERY_MS = 1000;

const SIDES = ["settings", "data", "alerts", "objects", "progress"] as const;

type Listener = (event: RegionEvent) => void;

export interface ChangeWatch {
  /** Whatever changes after this resolves is reported, until the signal. */
  listen(listener: Listener, signal: AbortSignal): Promise<void>;
  listeners(): number;
}

function eventsBetween(before: Revisions[], after: Revisions[]): RegionEvent[] {
  const earlier = new Map(before.map((region) => [region.id, region]));
  const remaining = new Set(after.map(({ id }) => id));
  const removed = before.filter(({ id }) => !remaining.has(id));
  const changed = after.map((region): RegionEvent => {
    const was = earlier.get(region.id);
    return { region: region.name, changes: was ? SIDES.filter((side) => was[side] !== region[side]) : ["added"] };
  });
  return [
    ...removed.map(({ name }): RegionEvent => ({ region: name, changes: ["removed"] })),
    ...changed.filter(({ changes }) => changes.length > 0),
  ];
}

export function watchChanges(sql: Sql, log: Logger): ChangeWatch {
  const listeners = new Set<Listener>();
  let started: Promise<void> | undefined;

  async function follow(first: Revisions[]): Promise<void> {
    let known = first;
    await sleep(ASK_EVERY_MS, undefined, { ref: false });
    while (listeners.size > 0) {
      const latest = await readRevisions(sql).catch((error) => {
        log.debug(`Cannot look for changes: ${messageOf(error)}`);
        return known;
      });
      for (const event of eventsBetween(known, latest)) {
        for (const listener of listeners) {
          listener(event);
        }
      }
      known = latest;
      await sleep(ASK_EVERY_MS, undefined, { ref: false });
    }
    started = undefined;
  }

  return {
    listen(listener, signal): Promise<void> {
      listeners.add(listener);
      signal.addEventListener("abort", () => listeners.delete(listener));
      started ??= readRevisions(sql).then(
        (first) => void follow(first),
        (error) => {
          started = undefined;
          throw error;
        },
      );
      return started;
    },
    listeners: () => listeners.size,
  };
}
