/** The jobs of one stage that this process has taken, and the order in which they are run. */
import { FairQueue, type Turn } from "../../core/fair-queue.ts";
import { addCount } from "../../core/groups.ts";
import { clamp } from "../../core/rounding.ts";
import { type Job, STUCK_ATTEMPTS } from "./queue.ts";
import type { Stage } from "./stage.ts";

/** Jobs of one lane that are run together. */
export interface Batch {
  jobs: Job[];
  turn: Turn;
  /** Gives back its share of the capacity. */
  release(): void;
}

interface WaitingLane {
  key: string;
  turn: Turn;
  host: string | null;
  jobs: Job[];
}

/** Remote batches are light, so that the requests of many overlap. A lane's first is lighter, for its results' sake. */
const REMOTE_BATCH_WEIGHT = { first: 1 / 8, later: 1 / 2 };

/** A weight of 1 holds some 30 MB while it is read. Four of it keep a host's widest window of requests full. */
const HOST_WEIGHT = 4;

/** So one host holds at most a third of what the stage may have under way. */
const HOSTS_AT_FULL_WEIGHT = 3;

const ALL_HOSTS = "*";

function weightOf(jobs: Job[]): number {
  return jobs.reduce((sum, job) => sum + job.weight, 0);
}

function isUntried({ attempts, starts }: Job): boolean {
  return attempts === 0 && !starts;
}

/** As the dispatcher orders them. The bus does not keep that order. */
function byPrecedence(one: Job, other: Job): number {
  return other.precedence - one.precedence || one.id - other.id;
}

/**
 * Urgent work and backfills each have a capacity of their own, and so has each host beside local work. So neither a
 * backfill nor a silent host can take what another region's fresh imagery needs. Within each, regions take turns.
 */
export class Batches {
  readonly #stage: Stage;
  readonly #localBatches: number;
  readonly #turns = new FairQueue<WaitingLane>();
  readonly #waiting = new Map<string, WaitingLane>();
  /** Local batches by their number, and remote ones by their weight. */
  readonly #loads = new Map<string, number>();

  /** `capacity` is the number of tasks that the threads run at once. */
  constructor(stage: Stage, capacity: number) {
    this.#stage = stage;
    this.#localBatches = Math.ceil(capacity / (stage.background ? 2 : 1));
  }

  add(jobs: Job[]): void {
    const touched = new Set<WaitingLane>();
    for (const job of jobs) {
      const lane = this.#laneOf(job);
      lane.jobs = [...lane.jobs.filter(({ id }) => id !== job.id), job];
      touched.add(lane);
    }
    for (const lane of touched) {
      lane.jobs.sort(byPrecedence);
    }
  }

  /** The next batch for which there is room. */
  take(): Batch | undefined {
    const lane = this.#turns.shift((waiting) => this.#hasRoom(waiting));
    if (!lane) {
      return undefined;
    }
    const jobs = lane.jobs.splice(0, this.#sizeOfBatch(lane));
    if (lane.jobs.length > 0) {
      this.#turns.push(lane.turn, lane);
    } else {
      this.#waiting.delete(lane.key);
    }
    const load = lane.host ? (this.#stage.remoteLoad ?? weightOf(jobs)) : 1;
    this.#addLoad(lane, load);
    return { jobs, turn: { ...lane.turn, begun: performance.now() }, release: () => this.#addLoad(lane, -load) };
  }

  /** Takes out the jobs of some hosts that have not begun. Local jobs have the host null. */
  withdraw(isOfHost: (host: string | null) => boolean): Job[] {
    const jobs: Job[] = [];
    const isWithdrawn = ({ host }: WaitingLane): boolean => isOfHost(host);
    for (let lane = this.#turns.shift(isWithdrawn); lane; lane = this.#turns.shift(isWithdrawn)) {
      this.#waiting.delete(lane.key);
      jobs.push(...lane.jobs);
    }
    return jobs;
  }

  hasMoreLike(job: Job): boolean {
    return this.#waiting.has(this.#keyOf(job));
  }

  #isUrgent(job: Job): boolean {
    return !job.backfill && !this.#stage.background && job.attempts < STUCK_ATTEMPTS;
  }

  #keyOf(job: Job): string {
    return `${this.#isUrgent(job)} ${job.lane}`;
  }

  #laneOf(job: Job): WaitingLane {
    const key = this.#keyOf(job);
    let lane = this.#waiting.get(key);
    if (!lane) {
      // The stage is part of the party, so that a region's headers and its blocks take turns at their host.
      const turn = { party: `${job.regionId} ${this.#stage.name}`, urgent: this.#isUrgent(job) };
      lane = { key, turn, host: job.host, jobs: [] };
      this.#waiting.set(key, lane);
      this.#turns.push(turn, lane);
    }
    return lane;
  }

  #accountsOf({ key, turn, host }: WaitingLane): [lane: string, place: string, allPlaces: string] {
    return [key, `${turn.urgent} ${host}`, `${turn.urgent} ${host ? ALL_HOSTS : "local"}`];
  }

  #addLoad(lane: WaitingLane, load: number): void {
    for (const account of this.#accountsOf(lane)) {
      addCount(this.#loads, account, load);
      // Sums of fractions do not come back to exactly 0.
      if ((this.#loads.get(account) ?? 0) < 1e-6) {
        this.#loads.delete(account);
      }
    }
  }

  #hasRoom(lane: WaitingLane): boolean {
    const [own, place, allPlaces] = this.#accountsOf(lane).map((account) => this.#loads.get(account) ?? 0);
    const limit = lane.host ? HOST_WEIGHT : this.#localBatches;
    if (lane.host && place > 0 && allPlaces >= HOSTS_AT_FULL_WEIGHT * HOST_WEIGHT) {
      return false;
    }
    // A lane with nothing under way need not wait for another's batches to end, as those may hang.
    return place < (own === 0 ? 2 * limit : limit);
  }

  /** A job that has failed, or was in hand when a process was lost, runs alone, so that it fails alone. */
  #sizeOfBatch({ key, host, jobs }: WaitingLane): number {
    const most = host
      ? REMOTE_BATCH_WEIGHT[this.#loads.has(key) ? "later" : "first"]
      : clamp(weightOf(jobs) / this.#localBatches, 1, this.#stage.heaviestBatch ?? 1);
    let [size, weight] = [1, jobs[0].weight];
    while (size < jobs.length && isUntried(jobs[0]) && isUntried(jobs[size]) && weight + jobs[size].weight <= most) {
      weight += jobs[size++].weight;
    }
    return size;
  }
}
