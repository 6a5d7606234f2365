/** Where a subscription's messages go. */
import type { Channel } from "../../../core/notify/content.ts";

export function isPosted(channel: Channel): boolean {
  return channel === "webhook" || channel === "slack";
}

/** Of a URL only the origin, as the rest may hold a token. */
export function shownTarget(channel: Channel, target: string): string {
  if (!isPosted(channel)) {
    return target;
  }
  const { origin, href } = new URL(target);
  return href === `${origin}/` ? origin : `${origin}/…`;
}
