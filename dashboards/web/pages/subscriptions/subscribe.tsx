import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { CAUSES } from "../../../../src/core/change/cause.ts";
import { isForPeople } from "../../../../src/core/notify/content.ts";
import type { NewSubscription, Subscription } from "../../../../src/features/notify/schemas.ts";
import { useSite } from "../../app/site.ts";
import { useAction } from "../../data/action.ts";
import { useLandCovers } from "../../data/classes.ts";
import { api, send } from "../../data/request.ts";
import { Field, Form, Submit, Switch, textOf } from "../../parts/form.tsx";
import { CAUSE_WORDS } from "../../words/alert.ts";
import { CHANNEL_WORDS } from "./words.ts";

type Channel = Subscription["channel"];

const CHANNELS = Object.entries(CHANNEL_WORDS).map(([channel, { label }]) => [channel as Channel, label] as const);

const CAUSE_BOXES = Object.fromEntries(CAUSES.map((cause) => [cause, CAUSE_WORDS[cause].label]));

/** What is ticked at first is what the API takes by default. */
const GROUPS = [
  { name: "directions", legend: "Change", boxes: { loss: "Loss", gain: "Gain" }, ticked: ["loss"] },
  {
    name: "kinds",
    legend: "Extent",
    boxes: { patch: "A patch", zone: "A whole zone", region: "The whole region" },
    ticked: ["patch", "region"],
  },
  {
    name: "statuses",
    legend: "When",
    boxes: { provisional: "Provisional", confirmed: "Confirmed", ended: "Ended" },
    ticked: ["confirmed"],
  },
];

function Boxes({ name, legend, boxes, ticked }: Omit<(typeof GROUPS)[number], "boxes"> & { boxes: object }): VNode {
  return (
    <fieldset>
      <legend>{legend}</legend>
      <div class="row">
        {Object.entries(boxes).map(([value, label]) => (
          <label key={value} class="check">
            <input type="checkbox" name={name} value={value} defaultChecked={ticked.includes(value)} />
            {label}
          </label>
        ))}
      </div>
    </fieldset>
  );
}

async function subscribe(channel: Channel, fields: FormData): Promise<string> {
  const unticked = GROUPS.find(({ name }) => !fields.has(name));
  if (unticked) {
    throw new Error(`Tick at least one box under “${unticked.legend}”.`);
  }
  const { secret } = await send<NewSubscription>("POST", api("/subscriptions"), {
    ...Object.fromEntries(GROUPS.map(({ name }) => [name, fields.getAll(name)])),
    channel,
    target: textOf(fields, "target"),
    region: textOf(fields, "region") ?? null,
    causes: fields.has("causes") ? fields.getAll("causes") : undefined,
    land_covers: fields.getAll("land_covers"),
    watch_status: fields.has("watch_status"),
    min_severity: Number(fields.get("min_severity")),
    min_area_ha: Number(fields.get("min_area_ha")),
  });
  return secret
    ? `Subscribed. Keep the secret that its messages are signed with, as it is shown only now: ${secret}`
    : "Subscribed.";
}

export function Subscribe(): VNode {
  const regions = useSite().regions.data?.items ?? [];
  const [channel, setChannel] = useState<Channel>("email");
  const [region, setRegion] = useState("");
  const covers = useLandCovers(region);
  const action = useAction();
  return (
    <Form class="card stack" action={action} onSubmit={(fields) => subscribe(channel, fields)}>
      <h2>New subscription</h2>
      <Switch<Channel> label="Send by" choices={CHANNELS} value={channel} onChange={setChannel} />
      <Field label={CHANNEL_WORDS[channel].target}>
        <input {...{ type: CHANNEL_WORDS[channel].type as "text" }} name="target" required spellcheck={false} />
      </Field>
      <Field label="Region">
        <select name="region" onChange={(event) => setRegion(event.currentTarget.value)}>
          <option value="">All regions</option>
          {regions.map(({ name, simulated }) => (
            <option key={name} value={name}>
              {simulated ? `${name} (simulated)` : name}
            </option>
          ))}
        </select>
      </Field>
      {GROUPS.map((group) => (
        <Boxes key={group.name} {...group} />
      ))}
      <Boxes name="causes" legend="Only with this likely cause" boxes={CAUSE_BOXES} ticked={[]} />
      <p class="note">
        With none ticked, it tells of the notable alerts: a drought once, and no cropping. With Weather or Cropping
        ticked, it tells of every alert that has a ticked cause.
      </p>
      {covers.length > 0 && (
        <Boxes
          name="land_covers"
          legend="Only on this land cover (none ticked: any)"
          boxes={Object.fromEntries(covers.map((name) => [name, name]))}
          ticked={[]}
        />
      )}
      <div class="fields">
        <Field label="Least severity">
          <input name="min_severity" type="number" min={0} max={100} placeholder="0 to 100" />
        </Field>
        <Field label="Least area (ha)">
          <input name="min_area_ha" type="number" min={0} step="any" />
        </Field>
      </div>
      <label key={channel} class="check">
        <input type="checkbox" name="watch_status" defaultChecked={isForPeople(channel)} />
        Also tell when watching stops, and when it resumes
      </label>
      <Submit action={action}>Subscribe</Submit>
    </Form>
  );
}
