import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { OverdueError, type Progress, withDeadline } from "../../../src/platform/jobs/deadline.ts";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function hang() {
  const seen = {} as { progress: Progress; error?: unknown };
  withDeadline(1000, (progress) => {
    seen.progress = progress;
    return new Promise(() => {});
  }).catch((error) => {
    seen.error = error;
  });
  return seen;
}

test("work is overdue only once it has made no progress for the whole time", async () => {
  const seen = hang();
  for (let step = 0; step < 5; step++) {
    await vi.advanceTimersByTimeAsync(900);
    seen.progress.made();
  }
  expect(seen.error).toBeUndefined();
  await vi.advanceTimersByTimeAsync(1100);
  expect([seen.error, seen.progress.signal?.aborted]).toEqual([expect.any(OverdueError), true]);
});

test("waiting for a thread is not held against work, unless a task of its own is what hangs", async () => {
  const seen = hang();
  seen.progress.tasks.waiting = 1;
  await vi.advanceTimersByTimeAsync(60_000);
  expect(seen.error).toBeUndefined();
  seen.progress.tasks.running = 1;
  await vi.advanceTimersByTimeAsync(1100);
  expect(seen.error).toBeInstanceOf(OverdueError);
});
