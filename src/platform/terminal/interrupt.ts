import { constants } from "node:os";

/** Under `npm run`, one Ctrl-C arrives twice: from the terminal, and passed on by npm. */
const ECHO_MS = 500;

/** The first signal to stop aborts the signal, so that work can end in good order. A second one ends the process. */
export function interruption(onFirst: () => void): AbortSignal {
  const controller = new AbortController();
  let firstAt = 0;
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(name, () => {
      if (!controller.signal.aborted) {
        firstAt = Date.now();
        onFirst();
        controller.abort();
      } else if (Date.now() - firstAt > ECHO_MS) {
        process.exit(128 + constants.signals[name]);
      }
    });
  }
  return controller.signal;
}

export function untilAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => (signal.aborted ? resolve() : signal.addEventListener("abort", () => resolve())));
}
