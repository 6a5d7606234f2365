import fc from "fast-check";
import { expect, test } from "vitest";
import { CAUSES } from "../../../src/core/change/cause.ts";
import { FOLLOWED_STATUSES, type FollowedStatus, newsOf, type Traits } from "../../../src/core/notify/filter.ts";
import { today } from "../../../src/core/week.ts";
import { readDeliverySettings } from "../../../src/features/notify/channels/settings.ts";
import { filterSchema, subscriptionSchema } from "../../../src/features/notify/operations/subscribe.ts";
import { factsWith } from "../../support/subscribers.ts";

test("through any history, a recent alert is announced as confirmed once if it ever qualifies, and else never", () => {
  const states = fc.record({
    status: fc.constantFrom(...FOLLOWED_STATUSES),
    severity: fc.nat(9),
    areaHa: fc.nat(9),
    landCover: fc.constant(null),
  });
  const toldOnce = fc.property(fc.array(states, { maxLength: 8 }), fc.nat(9), fc.nat(9), (history, severity, area) => {
    const filter = filterSchema.parse({ min_severity: severity, min_area_ha: area, causes: CAUSES, notable: false });
    const notified: FollowedStatus[] = [];
    let before: Traits | null = null;
    for (const state of history) {
      notified.push(...newsOf(filter, { before, alert: factsWith(state) }, notified, today()));
      before = state;
    }
    const qualifies = history.some(
      (one) => one.status !== "provisional" && one.severity >= severity && one.areaHa >= area,
    );
    expect(notified).toEqual(qualifies ? ["confirmed"] : []);
  });
  fc.assert(toldOnce, { seed: 1, numRuns: 300 });
});

test.each([
  [{ channel: "webhook", target: "example.org/hook" }, "whole URL"],
  [{ channel: "slack", target: "file:///etc/hosts" }, "whole URL"],
  [{ channel: "webhook", target: "https://example.org/\u0000" }, "whole URL"],
  [{ channel: "email", target: "a@example.org, b@example.org" }, "one email address"],
  [{ channel: "email", target: "a@example.org\r\nBcc: b@example.org" }, "one email address"],
  [{ channel: "kafka", target: "a b" }, "Name the topic"],
  [{ channel: "webhook", target: "https://example.org", secret: "whsec_c2hvcnQ=" }, "24 to 64 bytes"],
  [{ channel: "kafka", target: "alerts", min_severty: 3 }, "min_severty"],
])("%j is refused", (request, cause) => {
  expect(subscriptionSchema.safeParse(request).error?.issues[0].message).toContain(cause);
});

test("wrong settings are named, and a password is not repeated", () => {
  expect(() => readDeliverySettings({ SMTP_URL: "smtp://ana:se/cret@mail" })).toThrow(/^SMTP_URL(?!.*cret)/);
  expect(() => readDeliverySettings({ SMTP_URL: "smtp://mail" })).toThrow("SMTP_FROM");
  expect(() => readDeliverySettings({ LEAFWATCH_PUBLIC_URL: "example.org" })).toThrow("LEAFWATCH_PUBLIC_URL");
  expect(readDeliverySettings({ LEAFWATCH_PUBLIC_URL: "https://a.org/leaf/" }).publicUrl).toBe("https://a.org/leaf");
});
