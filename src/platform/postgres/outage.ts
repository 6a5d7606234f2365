import { codeOf, messageOf } from "../../core/errors.ts";

/** The network's codes, and Postgres's for a broken connection, too many of them, and a server that starts or stops. */
const OUTAGE_CODE = /^(ECONN\w+|E\w+UNREACH|ETIMEDOUT|EPIPE|ENOTFOUND|EAI_AGAIN|08\w{3}|53300|57P0[123])$/;

/** The driver gives these no code. */
const OUTAGE_MESSAGE = /^Connection terminated|^timeout exceeded when trying to connect|is not queryable$/;

/** Whether an error says that Postgres is away, rather than that it refuses us. */
export function isOutage(error: unknown): boolean {
  // A Unix socket is removed when its server stops.
  const isGoneSocket = codeOf(error) === "ENOENT" && messageOf(error).includes(".s.PGSQL.");
  return isGoneSocket || OUTAGE_CODE.test(codeOf(error) ?? "") || OUTAGE_MESSAGE.test(messageOf(error));
}
