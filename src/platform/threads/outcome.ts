import { DeniedError, InputError, messageOf } from "../../core/errors.ts";

/** How work on one granule went. It is plain data, as an error loses its class on the way from a worker thread. */
export type Outcome<Value> =
  | { kind: "ok"; value: Value }
  | { kind: "failed"; cause: string; denied?: true }
  | { kind: "transient"; cause: string };

/** Only a fault in the input is lasting. Anything else, such as a full disk, is worth another try. */
export async function attempt<Value>(work: () => Promise<Value>): Promise<Outcome<Value>> {
  try {
    return { kind: "ok", value: await work() };
  } catch (error) {
    if (error instanceof DeniedError) {
      return { kind: "failed", cause: error.message, denied: true };
    }
    return { kind: error instanceof InputError ? "failed" : "transient", cause: messageOf(error) };
  }
}

/** Throws again what `attempt` caught. */
export function unwrap<Value>(outcome: Outcome<Value>): Value {
  if (outcome.kind === "ok") {
    return outcome.value;
  }
  throw outcome.kind === "failed" ? new InputError(outcome.cause) : new Error(outcome.cause);
}
