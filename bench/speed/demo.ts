import { ok } from "node:assert/strict";
import { DEMO_REGION } from "../../src/features/demo/operations/demo.ts";
import { newInstance } from "./instance.ts";
import { inSeconds, type Line, secondsOf } from "./line.ts";

/** From an empty data folder until the demo says that its dashboard is ready. */
export async function demo(): Promise<Line[]> {
  const instance = await newInstance();
  const running = instance.start(["demo", "--no-open", "--port", "0", "--interval", "3600"]);
  try {
    const seconds = await secondsOf(() => running.says(/^Ready: /m));
    const alerts = await instance.json<{ status: string }[]>("alerts", DEMO_REGION, "--format", "json");
    ok(
      alerts.some(({ status }) => status === "confirmed"),
      "The demo was ready without a confirmed alert.",
    );
    return [{ work: "The demo, start to ready", figure: inSeconds(seconds) }];
  } finally {
    await running.stop();
  }
}
