import type { VNode } from "preact";
import type { Backlog, FailingHost, RegionStatus } from "../../../../src/features/status/schemas.ts";
import { Notice } from "../../parts/marks.tsx";
import { count, moment, plural } from "../../words/format.ts";

/** A stage that is missing here goes by its own name. */
const STAGE_WORDS: Record<string, string> = {
  poll: "Look for new images",
  plan: "Plan the work on an image",
  ndvi: "Read images",
  change: "Look for change",
  weekly: "Sum up weeks",
  alerts: "Make alerts",
  notify: "Send notifications",
  objects: "Find objects",
};

function stageWords(stage: string): string {
  return STAGE_WORDS[stage] ?? stage;
}

/** The rest are counted with the other stuck work. */
const SET_ASIDE_SHOWN = 5;

export function StuckWork({ backlog, setAside }: { backlog: Backlog[]; setAside: RegionStatus["set_aside"] }): VNode {
  const shown = setAside.slice(0, SET_ASIDE_SHOWN);
  return (
    <>
      {shown.map(({ stage, subject, cause, next_try }, at) => (
        <Notice key={at} tone="caution" icon="warning">
          {stageWords(stage)}: the task for {subject} is set aside until {moment(next_try)}. {cause}
        </Notice>
      ))}
      {backlog
        .filter(({ stage, stuck }) => stuck > shown.filter((job) => job.stage === stage).length)
        .map(({ stage, stuck, error }) => (
          <Notice key={stage} tone="caution" icon="warning">
            {stageWords(stage)}: {plural(stuck, "task")} failed several times, and will be tried again. {error}
          </Notice>
        ))}
    </>
  );
}

export function FailingHosts({ hosts }: { hosts: FailingHost[] }): VNode {
  return (
    <>
      {hosts.map(({ host, error, since, next_try }) => (
        <Notice key={host} tone="caution" icon="warning">
          {host} has been failing since {moment(since)}. Its next try is due on {moment(next_try)}. {error}
        </Notice>
      ))}
    </>
  );
}

export function BacklogTable({ backlog }: { backlog: Backlog[] }): VNode {
  return (
    <table>
      <thead>
        <tr>
          <th>Step</th>
          <th class="number">Tasks to do</th>
        </tr>
      </thead>
      <tbody>
        {backlog.map(({ stage, jobs }) => (
          <tr key={stage}>
            <td>{stageWords(stage)}</td>
            <td class="number">{count(jobs)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
