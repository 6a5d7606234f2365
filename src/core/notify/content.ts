/** What a delivery says, fixed when it is decided. Each channel puts it in its own form when it is sent. */
import type { AlertStatus } from "../alerts/alert.ts";
import type { AlertRecord } from "../alerts/alert-record.ts";
import type { Shape } from "../geo/geometry.ts";
import type { Day } from "../week.ts";

export const CHANNELS = ["webhook", "slack", "email", "kafka"] as const;
export type Channel = (typeof CHANNELS)[number];

export function isForPeople(channel: Channel): boolean {
  return channel === "email" || channel === "slack";
}

/** One piece of news. */
export interface Notice {
  /** What is announced. The alert itself may have gone on to end. */
  status: AlertStatus;
  alert: AlertRecord;
  /** The alert that a retracted one is now part of. */
  mergedInto?: AlertRecord;
}

export interface Outline {
  shape: Shape | null;
  detail: "full" | "simplified" | "omitted";
}

/** For programs: one message for each notice. */
export interface AlertContent {
  kind: "alert";
  notice: Notice;
  outline: Outline;
  simulated: boolean;
}

/** For people: one message for all that a poll brought. */
export interface DigestContent {
  kind: "digest";
  region: string;
  /** Such as `3 confirmed losses (12 ha), 1 retracted`. */
  totals: string;
  alerts: Notice[];
  moreAlerts: number;
  retractions: Notice[];
  /** The ids of the retracted alerts that are not described. */
  moreRetractions: number[];
  simulated: boolean;
}

export type StopReason = "no-imagery" | "stuck";

/** The watching of a region has stopped, or has resumed after a stop for this reason. */
export interface WatchContent {
  kind: "watch";
  region: string;
  stopped: boolean;
  reason: StopReason;
  /** The day of the last usable imagery, or that on which the work got stuck. */
  since: Day | null;
  /** Why the work is stuck. */
  cause: string | null;
  simulated: boolean;
}

export interface TestContent {
  kind: "test";
}

export type Content = AlertContent | DigestContent | WatchContent | TestContent;

export interface OutgoingMessage {
  messageId: string;
  createdAt: Date;
  content: Content;
}
