import type { Logger } from "pino";
import { messageOf } from "../../core/errors.ts";

export interface Repeater {
  /** Runs the step as soon as the run in progress, if any, is over. */
  runNow(): void;
  /** Waits for the run in progress. */
  stop(): Promise<void>;
}

/** Runs a step now and then after every pause, never two at once. A fault is logged once for as long as it lasts. */
export function repeat(what: string, pauseMs: number, log: Logger, step: () => Promise<void>): Repeater {
  let stopped = false;
  let runAgain = false;
  let wake = (): void => {};
  let lastFault: string | undefined;

  async function runStep(): Promise<void> {
    try {
      await step();
      lastFault = undefined;
    } catch (error) {
      if (messageOf(error) !== lastFault) {
        lastFault = messageOf(error);
        log.warn(`Cannot ${what}, and will keep trying: ${lastFault}`);
      }
    }
  }

  async function loop(): Promise<void> {
    while (!stopped) {
      runAgain = false;
      await runStep();
      if (!stopped && (!runAgain || lastFault !== undefined)) {
        await new Promise<void>((resolve) => {
          const timer = setTimeout(resolve, pauseMs);
          wake = () => {
            clearTimeout(timer);
            resolve();
          };
        });
      }
    }
  }

  const running = loop();
  return {
    runNow(): void {
      runAgain = true;
      wake();
    },
    stop(): Promise<void> {
      stopped = true;
      wake();
      return running;
    },
  };
}
