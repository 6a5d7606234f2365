import type { VNode } from "preact";
import type { Region } from "../../../../src/features/status/schemas.ts";
import type { InfraredQueued } from "../../../../src/features/upkeep/schemas.ts";
import { regionPath } from "../../app/location.ts";
import { useAction } from "../../data/action.ts";
import { api, send } from "../../data/request.ts";
import { ActionButton, Outcome } from "../../parts/form.tsx";
import { plural } from "../../words/format.ts";

/** Whether the bands beyond NDVI are read, and which images have them. */
export function InfraredCard({ region: { name, status }, canWrite }: { region: Region; canWrite: boolean }): VNode {
  const action = useAction();
  const { enabled, granules } = status.infrared;
  const lacking = granules.unread + granules.faulty;
  const counts: [number, string][] = [
    [granules.nbr, "with NBR"],
    [granules.ndmi, "with NDMI"],
    [granules.no_short_wave, "with no short-wave band"],
    [granules.unread, "stored without it"],
    [granules.faulty, "with a bad band"],
  ];
  const facts = counts.filter(([count]) => count > 0).map(([count, words]) => `${plural(count, "image")} ${words}`);

  async function turn(): Promise<string> {
    await send("PATCH", api(regionPath(name, "settings")), { infrared: !enabled });
    return enabled ? "Turned off for new images. What is stored stays." : "Turned on for new images.";
  }

  async function read(): Promise<string> {
    const queued = await send<InfraredQueued>("POST", api(regionPath(name, "infrared")));
    return `${plural(queued.granules, "image")} sent to have the infrared read.`;
  }

  return (
    <section class="card stack tight" aria-label="Infrared">
      <h2>Infrared is {enabled ? "on" : "off"}</h2>
      <p class="muted">
        The short-wave infrared shows dieback early, and tells a burn from a clearing. It is one more band to download
        for each image.
      </p>
      {facts.length > 0 && <p>Of those with a clear view: {facts.join(", ")}.</p>}
      {canWrite && (
        <div class="row">
          <ActionButton action={action} work={turn}>
            Turn it {enabled ? "off" : "on"}
          </ActionButton>
          {enabled && lacking > 0 && (
            <ActionButton action={action} work={read}>
              Read it for {plural(lacking, "image")}
            </ActionButton>
          )}
        </div>
      )}
      <Outcome action={action} />
    </section>
  );
}
