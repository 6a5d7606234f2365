import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { type ParsedMail, simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { onTestFinished } from "vitest";
import { addDays, today } from "../../src/core/week.ts";
import {
  type AlertUpdate,
  type Retraction,
  retractAlerts,
  saveAlerts,
} from "../../src/features/alerts/sql/alert-writes.ts";
import { insertRegion, updateRegion } from "../../src/features/setup/sql/regions.ts";
import { queueJobs } from "../../src/platform/jobs/queue.ts";
import type { Database } from "../../src/platform/postgres/sql.ts";

export const daysAgo = (days: number) => addDays(today(), -days);

const SQUARE = JSON.parse("[[[[3.5,47.2],[3.6,47.2],[3.6,47.3],[3.5,47.3],[3.5,47.2]]]]");

/** A loss of 4.2 ha in the first zone, confirmed five days ago. */
export function factsWith(changes: Partial<AlertUpdate["facts"]> = {}): AlertUpdate["facts"] {
  return {
    kind: "patch",
    direction: "loss",
    status: "confirmed",
    cause: "unknown",
    zone: 1,
    startedOn: daysAgo(21),
    confirmedOn: changes.status === "provisional" ? null : daysAgo(5),
    endedOn: changes.status === "ended" ? daysAgo(2) : null,
    lastSeenOn: daysAgo(5),
    outcome: null,
    areaHa: 4.2,
    ndviBefore: 0.82,
    ndviAfter: 0.31,
    magnitude: 0.51,
    steadiness: 0.9,
    severity: 40,
    shape: SQUARE,
    ...changes,
  };
}

/** A region with no imagery, whose alerts the test writes as the alerts stage would. */
export async function regionOfAlerts(
  database: Database,
  name: string,
  { zone = "North ridge", simulated = false } = {},
) {
  const region = await insertRegion(database, name, { shape: SQUARE, zones: [{ name: zone, shape: SQUARE }] });
  await updateRegion(database, region.id, { simulated });
  const [{ id: layerId }] = await database.rows<{ id: number }>(
    "insert into layers (region_id, product) values ($1, 'landsat-c2-l2') returning id",
    [region.id],
  );
  return {
    regionId: region.id,
    layerId,
    /** What one poll brings. Gives the alerts' ids. */
    poll: (alerts: (Partial<AlertUpdate["facts"]> & { id?: number })[], retractions: Retraction[] = []) =>
      database.transaction(async (sql) => {
        const updates = alerts.map(({ id, ...changes }) => ({ alertId: id, facts: factsWith(changes) }));
        const ids = await saveAlerts(sql, layerId, updates);
        await retractAlerts(sql, layerId, retractions);
        await queueJobs(sql, [{ stage: "notify", key: String(layerId), regionId: region.id, layerId }]);
        return ids;
      }),
  };
}

/** An HTTP server on loopback that keeps what it is sent. Replace `answer` to make it misbehave. */
export async function webhookReceiver() {
  const receiver = {
    url: "",
    requests: [] as { path?: string; headers: Record<string, string>; body: string }[],
    answer: (response: ServerResponse, _body: string): unknown => response.end(),
    bodies: () => receiver.requests.map((request) => JSON.parse(request.body)),
    /** Such as `confirmed 12`. */
    heard: () => receiver.bodies().map(({ type, data }) => `${type.replace("alert.", "")} ${data.alert?.id}`),
  };
  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => undefined);
    if (body !== undefined) {
      receiver.requests.push({ path: request.url, headers: request.headers as Record<string, string>, body });
      receiver.answer(response, body);
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  receiver.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/hook/private-token`;
  return receiver;
}

/** A real SMTP server on loopback that asks for a password. */
export async function mailServer() {
  const mails: ParsedMail[] = [];
  const server = new SMTPServer({
    disabledCommands: ["STARTTLS"],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    onAuth: ({ username, password }, _session, done) =>
      password === "p@ss/word" ? done(null, { user: username }) : done(new Error("Wrong password")),
    onData(stream, _session, done) {
      simpleParser(stream).then((mail) => {
        mails.push(mail);
        done();
      }, done);
    },
  });
  // A sender may be killed in the middle of a message.
  server.on("error", () => {});
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.server.address() as AddressInfo;
  return {
    mails,
    url: `smtp://leafwatch:p%40ss%2Fword@127.0.0.1:${port}`,
    from: "Leafwatch <alerts@example.org>",
    close: () => new Promise<void>((resolve) => server.close(resolve)),
  };
}
