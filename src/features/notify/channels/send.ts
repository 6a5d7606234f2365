/** One try at one message, over whichever channel its subscription names. */

import { messageOf } from "../../../core/errors.ts";
import type { Channel, OutgoingMessage } from "../../../core/notify/content.ts";
import type { Failure } from "../../../core/notify/retry.ts";
import type { Bus } from "../../../platform/bus/bus.ts";
import type { Subscription } from "../sql/subscriptions.ts";
import { emailHtml, emailText } from "./email.ts";
import { cloudEventOf, eventOf } from "./event.ts";
import { pageOf } from "./page.ts";
import { type DeliverySettings, NO_KAFKA, NO_SMTP } from "./settings.ts";
import { slackBodyOf } from "./slack.ts";
import { postJson, signedHeaders } from "./webhook.ts";

export interface Transports extends DeliverySettings {
  /** Absent when the bus is the in-process one, which nobody outside can read. */
  kafka?: Bus;
}

type SendFunction = (
  to: Subscription,
  message: OutgoingMessage,
  transports: Transports,
  signal: AbortSignal,
) => Promise<Failure | undefined>;

const ERROR_CHARACTERS = 300;

/** The prefix keeps subscribers' topics apart from those that hand out work. */
export function topicOf(target: string): string {
  return `events.${target}`;
}

const sendWebhook: SendFunction = ({ target, publicOnly, secret }, message, { publicUrl }, signal) => {
  const body = JSON.stringify(eventOf(message, publicUrl));
  const headers = secret ? signedHeaders(secret, message.messageId, body) : {};
  return postJson({ url: new URL(target), publicOnly, body, headers, signal });
};

const sendSlack: SendFunction = ({ target, publicOnly }, { content }, { publicUrl }, signal) => {
  const body = JSON.stringify(slackBodyOf(pageOf(content, publicUrl)));
  return postJson({ url: new URL(target), publicOnly, body, signal });
};

const sendEmail: SendFunction = async ({ id, target }, message, { smtp, publicUrl }, signal) => {
  if (!smtp) {
    return { error: NO_SMTP, down: true };
  }
  const { createTransport } = await import("nodemailer");
  const page = pageOf(message.content, publicUrl);
  const senderDomain = smtp.from.match(/@([\w.-]+)[^@]*$/)?.[1] ?? "leafwatch.invalid";
  await createTransport(smtp.url).sendMail({
    from: smtp.from,
    to: target,
    subject: page.title,
    text: emailText(page, id),
    html: emailHtml(page, id),
    messageId: `<${message.messageId}@${senderDomain}>`,
    date: message.createdAt,
    // Keeps out-of-office replies away.
    headers: { "Auto-Submitted": "auto-generated" },
    signal,
  });
  return undefined;
};

/** The bus has time-outs of its own. */
const sendCloudEvent: SendFunction = async ({ target }, message, { kafka, publicUrl }) => {
  if (!kafka) {
    return { error: NO_KAFKA, down: true };
  }
  await kafka.publish(topicOf(target), [cloudEventOf(message, publicUrl)]);
  return undefined;
};

const SEND_BY_CHANNEL: Record<Channel, SendFunction> = {
  webhook: sendWebhook,
  slack: sendSlack,
  email: sendEmail,
  kafka: sendCloudEvent,
};

/** Gives undefined if the message was taken. It does not reject. */
export async function send(
  to: Subscription,
  message: OutgoingMessage,
  transports: Transports,
): Promise<Failure | undefined> {
  const signal = AbortSignal.timeout(transports.timeoutMs);
  try {
    return await SEND_BY_CHANNEL[to.channel](to, message, transports, signal);
  } catch (error) {
    const cause = signal.aborted ? `No answer in ${transports.timeoutMs / 1000} s` : messageOf(error);
    const oneLine = cause.replace(/[\s\p{Cc}]+/gu, " ").replace(/[. ]+$/, "");
    return { error: oneLine.slice(0, ERROR_CHARACTERS), down: true };
  }
}
