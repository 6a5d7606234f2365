/** What follows a failed try. */

export interface Failure {
  /** Goes in logs and listings, so it holds no secret and no URL. */
  error: string;
  /** The fault is the endpoint's and not this message's, so the subscriber's other messages would meet it too. */
  down?: boolean;
  /** The endpoint has said that it is gone for good. */
  gone?: boolean;
  retryAfterSeconds?: number;
}

export interface BackOff {
  /** Undefined when the message is given up. */
  retrySeconds?: number;
  /** How long nothing at all is sent to the subscriber. */
  restSeconds: number;
}

const MINUTE = 60;
const HOUR = 3600;

/** The schedule that Standard Webhooks suggests: ten tries in 75.6 hours. */
const PAUSES = [5, 5 * MINUTE, 30 * MINUTE, 2 * HOUR, 5 * HOUR, 10 * HOUR, 14 * HOUR, 20 * HOUR, 24 * HOUR];

/** Fresh news reaches an endpoint this soon after it comes back. */
const LONGEST_REST = 5 * MINUTE;

/** An endpoint that refuses this many tries in a row is taken to be down, whatever it answers. */
const FAILURES_OF_A_DOWN_ENDPOINT = 3;

/** `attempts` counts the message's earlier tries, and `failures` the subscriber's earlier failures in a row. */
export function backOffOf(failure: Failure, attempts: number, failures: number): BackOff {
  if (failure.gone) {
    // It is kept for the day when the subscription is enabled again.
    return { retrySeconds: 0, restSeconds: 0 };
  }
  const asked = Math.min(failure.retryAfterSeconds ?? 0, 24 * HOUR);
  const down = failure.down || failures + 1 >= FAILURES_OF_A_DOWN_ENDPOINT;
  const rest = failures === 0 ? PAUSES[0] : LONGEST_REST;
  return {
    retrySeconds: attempts < PAUSES.length ? Math.max(PAUSES[attempts], asked) : undefined,
    restSeconds: Math.max(down ? rest : 0, asked),
  };
}
