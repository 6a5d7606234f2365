import { expect, test } from "vitest";
import { type Headlined, headline } from "../../../src/core/alerts/headline.ts";
import { summaryOf } from "../../../src/features/notify/channels/wording.ts";
import { layerJob, queueJobs } from "../../../src/platform/jobs/queue.ts";
import { DRY_SUMMER, groupedLayer, patch } from "../../support/grouped.ts";
import { shareNotifier } from "./notifier.ts";

const setUp = shareNotifier();

const ANY_AGE = { max_age_days: 36_500 };

async function setUpGrouped() {
  const notifier = await setUp();
  const { database, alertsOf } = notifier;
  const layer = groupedLayer(database, alertsOf.layerId);
  async function poll(alerts: Parameters<typeof layer.save>[0]) {
    const ids = await layer.save(alerts);
    const { id: regionId } = await notifier.region("forest");
    await queueJobs(database, [layerJob("notify", { id: layer.layerId, regionId }, 0)]);
    await notifier.catchUp();
    return ids;
  }
  return { ...notifier, poll };
}

const confirmed = (...ids: number[]) => ids.map((id) => `confirmed ${id}`).sort();

test("a new subscription hears of a drought once and of no cropping, unless it names those causes", async () => {
  const { hook, poll } = await setUpGrouped();
  const everywhere = { ...ANY_AGE, kinds: ["patch", "region", "zone"] };
  const plain = await hook(everywhere);
  const fires = await hook({ ...everywhere, causes: ["burn"] });
  const weather = await hook({ ...everywhere, causes: ["weather"] });
  const droughts = await hook({ ...everywhere, causes: ["weather"], notable: true });
  const all = await hook({ ...everywhere, notable: false });
  const zonesOnly = await hook({ ...ANY_AGE, kinds: ["zone"] });
  const { drought, dryZone, dryPatch, burn, field } = await poll(DRY_SUMMER);
  expect([plain, fires, weather, droughts, all, zonesOnly].map((one) => one.heard().sort())).toEqual([
    confirmed(drought, burn),
    confirmed(burn),
    confirmed(drought, dryZone, dryPatch),
    confirmed(drought),
    confirmed(drought, dryZone, dryPatch, burn, field),
    confirmed(dryZone),
  ]);
  expect(plain.bodies().map(({ data }) => [data.summary, data.alert.cause, data.alert.parts])).toEqual([
    ["83 ha of vegetation likely burned in North ridge (forest)", "burn", 0],
    ["2,000 ha less green than usual in forest, likely from the weather", "weather", 2],
  ]);
});

test("an alert is news when its cause comes to match, and only to those who had not heard", async () => {
  const { hook, poll } = await setUpGrouped();
  const [plain, all] = [await hook(ANY_AGE), await hook({ ...ANY_AGE, notable: false })];
  const { loss } = await poll({ loss: patch("weather") });
  const late = await hook({ ...ANY_AGE, causes: ["clearing"] });
  expect(plain.heard()).toEqual([]);
  await poll({ loss: patch("clearing") });
  await poll({ loss: patch("burn") });
  expect([plain, all, late].map((one) => one.heard())).toEqual([confirmed(loss), confirmed(loss), confirmed(loss)]);
});

test("an email says what likely happened, and how many alerts a drought includes", async () => {
  const { subscribe, poll, smtp } = await setUpGrouped();
  await subscribe({ channel: "email", target: "ana@example.org", ...ANY_AGE });
  await poll(DRY_SUMMER);
  expect(smtp.mails[0].text).toMatch(/likely burned in North ridge.*likely from the weather.*includes 2 other alerts/s);
});

test("the command takes causes, says what will be sent, and refuses a filter that nothing can pass", async () => {
  const { command } = await setUp();
  const subscribe = ["subscribe", "forest", "--email", "ana@example.org"];
  await command.run(...subscribe, "--cause", "burn,clearing");
  await command.run(...subscribe, "--cause", "all");
  expect(await command.json("subscriptions")).toMatchObject([
    { causes: ["clearing", "burn"], notable: true },
    { causes: ["clearing", "burn", "damage", "cropping", "weather", "unknown"], notable: false },
  ]);
  expect(await command.run("subscriptions")).toContain(
    "notable confirmed losses (patch, region) with the cause clearing or burn",
  );
  expect((await command.attempt(...subscribe, "--no-notable")).stderr).toContain("already sends just this");
  expect((await command.attempt(...subscribe, "--cause", "cropping", "--notable")).stderr).toContain("never notable");
});

const LOSS: Headlined = {
  ...{ kind: "patch", direction: "loss", cause: "unknown", area_ha: 83 },
  ...{ land_cover: "forest", zone: null, outcome: null },
};

test.each<[Partial<Headlined>, string]>([
  [{ cause: "burn" }, "83 ha of forest likely burned"],
  [{ cause: "clearing", land_cover: null, zone: "12" }, "83 ha of vegetation likely cleared in zone 12"],
  [{ cause: "damage" }, "83 ha of forest likely damaged"],
  [{ cause: "cropping", land_cover: "cropland", direction: "gain" }, "83 ha of cropland likely under a new crop"],
  [{}, "83 ha of forest lost"],
  [{ outcome: "recovered" }, "83 ha of forest turned less green"],
  [{ direction: "gain" }, "83 ha of forest turned greener"],
  [{ kind: "zone", zone: "Heath", cause: "burn" }, "83 ha less green than usual in Heath, likely from fire"],
  [{ kind: "zone", zone: "Heath", direction: "gain" }, "83 ha greener than usual in Heath"],
])("%j reads as %s", (changes, expected) => {
  expect(headline({ ...LOSS, ...changes })).toBe(expected);
});

test("a message that was queued before there were causes claims none", () => {
  const { cause, ...alert } = { ...LOSS, region: "Othe" };
  expect(summaryOf({ kind: "alert", notice: { status: "confirmed", alert } })).toBe("83 ha of forest lost in Othe");
});
