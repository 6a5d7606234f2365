/** Where a subscription's messages go. No sentence here repeats a URL, which may hold a token. */
import { z } from "zod";
import type { Channel } from "../../../core/notify/content.ts";

export function isPosted(channel: Channel): boolean {
  return channel === "webhook" || channel === "slack";
}

/** Why the target will not do, if it will not. */
export function targetFault(channel: Channel, target: string): string | undefined {
  if (isPosted(channel)) {
    const valid = /^https?:\/\/[^\s\p{C}]+$/iu.test(target) && URL.canParse(target);
    return valid ? undefined : "Give the webhook's whole URL, from https:// or http://, with no spaces.";
  }
  if (channel === "email") {
    const valid = z.regexes.html5Email.test(target);
    return valid ? undefined : "Give one email address, such as ana@example.org. Each has a subscription of its own.";
  }
  return /^[\w.-]{1,100}$/.test(target) ? undefined : "Name the topic with up to 100 letters, digits, dots and dashes.";
}

export function shownTarget(channel: Channel, target: string): string {
  if (!isPosted(channel)) {
    return target;
  }
  const { origin, href } = new URL(target);
  return href === `${origin}/` ? origin : `${origin}/…`;
}
