/** Input that will be just as wrong next time. The message names the file, the cause and the way out. */
export class InputError extends Error {
  override name = "InputError";
}

/** A command or request that was put together wrongly. */
export class UsageError extends InputError {
  override name = "UsageError";
}

/** A region, zone or other named thing that does not exist. */
export class NotFoundError extends InputError {
  override name = "NotFoundError";
}

/** A file that is refused or not there. It fails like a bad one, but is asked for again, as its host may relent. */
export class DeniedError extends InputError {
  override name = "DeniedError";
}

/** A fault that may pass, such as a time-out or a busy server. The work is tried again, and never recorded as failed. */
export class TransientError extends Error {
  override name = "TransientError";
}

/** Some libraries throw bare strings, and a refused connection throws an `AggregateError` with no message. */
export function messageOf(thrown: unknown): string {
  if (thrown instanceof AggregateError && thrown.message === "") {
    return thrown.errors.map(messageOf).join("; ");
  }
  return thrown instanceof Error ? thrown.message : String(thrown);
}

/** The `code` of a system or Postgres error, such as `ENOENT`. */
export function codeOf(thrown: unknown): string | undefined {
  return thrown instanceof Error && "code" in thrown && typeof thrown.code === "string" ? thrown.code : undefined;
}
