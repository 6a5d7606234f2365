import { TransientError } from "../../core/errors.ts";

/** A stored file that is missing, or does not hold what was written. A store that is merely away throws another error. */
export class DamageError extends TransientError {
  /** `fault` follows the file's name, as in `is missing`. */
  constructor(key: string, fault: string) {
    // An error keeps its cause on the way from a worker thread, but not its class or its fields.
    super(`The stored file ${key} ${fault}. \`leafwatch verify --repair\` has it made again.`, {
      cause: { damagedFile: key },
    });
  }
}

/** The key of the file that an error reports as damaged, if it is such an error. */
export function damagedFileOf(thrown: unknown): string | undefined {
  const cause = thrown instanceof Error ? (thrown.cause as { damagedFile?: string } | undefined) : undefined;
  return cause?.damagedFile;
}
