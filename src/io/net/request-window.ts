/**
 * How many requests one host gets at once. As in TCP, the window doubles with each round trip until the host first
 * says that it is busy, is halved whenever it does, and then grows by one a round trip. It also gives way when answers
 * start to come late, since more requests would only lengthen a queue that fresh imagery has to wait in.
 */

const FIRST_SIZE = 32;

/** Late answers alone take the window no lower, as a host whose speed varies may have no queue at all. */
const LEAST_SIZE_FOR_DELAY = 16;

/** An answer is on time within twice the best wait and this much. At twice that, it is late. */
const SLACK_MS = 100;

/** On a slow line answers begin on time, and then share it until none ends in time. */
const SLOW_TRANSFER_MS = 10_000;

export interface Timing {
  /** Until the answer began, and until it ended. */
  waitMs: number;
  totalMs: number;
}

export class RequestWindow {
  readonly most: number;
  #size: number;
  #doubling = true;
  #bestWaitMs = Infinity;
  #halvings = 0;

  constructor(most: number) {
    this.most = most;
    this.#size = Math.min(FIRST_SIZE, most);
  }

  get size(): number {
    return Math.floor(this.#size);
  }

  /** To be read when a request is sent, and given to `busy`. */
  get round(): number {
    return this.#halvings;
  }

  /** `full` says that requests were waiting for the window. One that is not used says nothing of a larger one. */
  answered({ waitMs, totalMs }: Timing, full: boolean): void {
    this.#bestWaitMs = Math.min(this.#bestWaitMs, waitMs);
    const onTimeMs = 2 * this.#bestWaitMs + SLACK_MS;
    if (totalMs > SLOW_TRANSFER_MS) {
      this.#size = Math.max(1, this.#size - 1 / 2);
    } else if (waitMs > 2 * onTimeMs && this.#size > LEAST_SIZE_FOR_DELAY) {
      this.#size -= 1 / 2;
    } else if (full && (waitMs <= onTimeMs || this.#size < LEAST_SIZE_FOR_DELAY)) {
      this.#size = Math.min(this.most, this.#size + (this.#doubling ? 1 : 1 / this.#size));
    }
  }

  /** Requests that were under way together halve the window once. */
  busy(round: number): void {
    if (round === this.#halvings) {
      this.#halvings++;
      this.#doubling = false;
      this.#size = Math.max(1, this.#size / 2);
    }
  }

  /** For a host that is back after a rest, of which nothing is known any more. */
  restart(): void {
    this.#size = Math.min(FIRST_SIZE, this.most);
    this.#doubling = true;
  }
}
