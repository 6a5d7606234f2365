import { UsageError } from "../../../core/errors.ts";
import { publicUrlOf } from "../../../platform/settings.ts";

export interface DeliverySettings {
  smtp?: { url: string; from: string };
  /** Where people reach the dashboard, with no slash at the end. */
  publicUrl?: string;
  /** How long one try may take. */
  timeoutMs: number;
}

/** Standard Webhooks advises 15 to 30 seconds. */
const TIMEOUT_MS = 15_000;

export const NO_SMTP = "Email needs SMTP_URL and SMTP_FROM to be set where Leafwatch runs";
export const NO_KAFKA = "A Kafka topic needs KAFKA_BROKERS to be set where Leafwatch runs";

function smtpOf({ SMTP_URL: url, SMTP_FROM: from }: NodeJS.ProcessEnv): DeliverySettings["smtp"] {
  if (!url) {
    return undefined;
  }
  // The message leaves the value out, as it may hold a password.
  if (!/^smtps?:\/\/[^/]/.test(url) || !URL.canParse(url)) {
    throw new UsageError(
      "SMTP_URL is not like smtp://USER:PASSWORD@HOST:587 or smtps://HOST:465. Percent-encode any / # or ? in the password.",
    );
  }
  if (!from?.includes("@")) {
    throw new UsageError('SMTP_URL needs SMTP_FROM: set it to the sender, such as "Leafwatch <alerts@example.org>".');
  }
  return { url, from };
}

export function readDeliverySettings(env: NodeJS.ProcessEnv): DeliverySettings {
  return { smtp: smtpOf(env), publicUrl: publicUrlOf(env.LEAFWATCH_PUBLIC_URL), timeoutMs: TIMEOUT_MS };
}
