import { constants } from "node:os";

/** The first SIGINT or SIGTERM aborts the signal, so that work can end in good order. A second one ends the process. */
export function interruption(onFirst: () => void): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"] as const) {
    process.on(name, () => {
      if (controller.signal.aborted) {
        process.exit(128 + constants.signals[name]);
      }
      onFirst();
      controller.abort();
    });
  }
  return controller.signal;
}

export function untilAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => (signal.aborted ? resolve() : signal.addEventListener("abort", () => resolve())));
}
