/** Turns a layer's changed alerts into deliveries. */

import type { AlertRecord } from "../../../core/alerts/alert-record.ts";
import { groupBy, inBatches } from "../../../core/groups.ts";
import { type Content, isForPeople, type Notice } from "../../../core/notify/content.ts";
import { type FollowedStatus, newsOf } from "../../../core/notify/filter.ts";
import { isConfirmedEarly, isShownAnew, isWithheld, type MethodChange } from "../../../core/notify/method-change.ts";
import { addDays, type Day } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { alertRecord } from "../../alerts/operations/records.ts";
import { type AlertRow, queryAlerts } from "../../alerts/sql/alerts.ts";
import { endMethodChangeIfDone, loadMethodChange } from "../../change/sql/method-changes.ts";
import { findRegion } from "../../regions/sql/regions.ts";
import { fitOutline } from "../channels/event.ts";
import { digestMessageOf } from "../channels/page.ts";
import { shortened, summaryOf } from "../channels/wording.ts";
import {
  type Change,
  isBeingRevised,
  loadChanges,
  markEvaluated,
  markWithheld,
  passOnNotified,
  saveNotified,
} from "../sql/alert-changes.ts";
import { insertDeliveries, type NewDelivery } from "../sql/outbox.ts";
import { lockSubscriptionsOf, type Subscription } from "../sql/subscriptions.ts";

/** Bounds the outlines in memory. */
const OUTLINES_AT_ONCE = 100;

/** Users' text is cut here, so that it alone cannot make a body too large. */
const TEXT_CHARACTERS = 500;

function recordOf(row: AlertRow): AlertRecord {
  const cut = (text: string | null): string | null => text && shortened(text, TEXT_CHARACTERS);
  return alertRecord({
    ...row,
    zoneName: cut(row.zoneName),
    reviewNote: cut(row.reviewNote),
    landCover: cut(row.landCover),
  });
}

/** The standing alert that this one is now part of, through any number of merges. */
async function successorOf(sql: Sql, alert: AlertRow): Promise<AlertRow | undefined> {
  const [successor] = alert.mergedInto === null ? [] : await queryAlerts(sql, { ids: [alert.mergedInto] });
  return successor?.status === "retracted" ? successorOf(sql, successor) : successor;
}

interface Evaluation {
  changes: Change[];
  today: Day;
  /** Set while the layer is being computed again by another method. */
  method?: MethodChange;
}

function statusesFor(to: Subscription, change: Change, { today, method }: Evaluation): FollowedStatus[] {
  const { alert } = change;
  const before = method && isConfirmedEarly(method, change) ? { ...alert, withheld: true } : change.before;
  const statuses = newsOf(to.filter, { before, alert }, change.notified[to.id] ?? [], today);
  return statuses.filter((status) => !method || isShownAnew(method, change, status));
}

async function noticesFor(sql: Sql, to: Subscription, evaluation: Evaluation): Promise<Notice[]> {
  const { changes, method } = evaluation;
  const notices: Notice[] = [];
  const retractions: Notice[] = [];
  for (const change of changes) {
    const { alert } = change;
    if (alert.status === "retracted" && change.notified[to.id]) {
      const successor = await successorOf(sql, alert);
      if (!method || isShownAnew(method, change, "retracted")) {
        retractions.push({ status: "retracted", alert: recordOf(alert), mergedInto: successor && recordOf(successor) });
      } else {
        await passOnNotified(sql, to.id, alert.id, successor?.id);
      }
    } else if (to.disabledBecause === null && alert.updatedAt >= to.createdAt) {
      const statuses = statusesFor(to, change, evaluation);
      notices.push(...statuses.map((status) => ({ status, alert: recordOf(alert) })));
    }
  }
  return [...notices, ...retractions];
}

function deliveryOf(to: Subscription, notices: Notice[], content: Content): NewDelivery {
  const ids = notices.flatMap(({ alert, mergedInto }) => (mergedInto ? [alert.id, mergedInto.id] : alert.id));
  return { subscriptionId: to.id, alertIds: [...new Set(ids)], summary: summaryOf(content), content };
}

async function queueEach(sql: Sql, to: Subscription, notices: Notice[], simulated: boolean): Promise<void> {
  for (const batch of inBatches(notices, OUTLINES_AT_ONCE)) {
    const rows = await queryAlerts(sql, { ids: batch.map((notice) => notice.alert.id) }, { withShapes: true });
    const rowsById = groupBy(rows, (row) => row.id);
    const deliveries = batch.map((notice) => {
      const outline = fitOutline(rowsById.get(notice.alert.id)?.[0].shape ?? [], notice);
      return deliveryOf(to, [notice], { kind: "alert", notice, outline, simulated });
    });
    await insertDeliveries(sql, deliveries);
  }
}

async function queueNotices(sql: Sql, to: Subscription, notices: Notice[]): Promise<void> {
  const simulated = (await findRegion(sql, notices[0].alert.region))?.simulated ?? false;
  if (isForPeople(to.channel)) {
    await insertDeliveries(sql, [deliveryOf(to, notices, digestMessageOf(notices, simulated))]);
  } else {
    await queueEach(sql, to, notices, simulated);
  }
  await saveNotified(sql, to.id, notices);
}

/** Call it in a transaction that holds the layer's lock, so that each change is evaluated once. */
export async function fillOutbox(sql: Sql, layer: { regionId: number; layerId: number }, today: Day): Promise<void> {
  if (await isBeingRevised(sql, layer.layerId)) {
    // A later poll has overtaken this job. Its last round queues another, which will see the alerts whole.
    return;
  }
  const subscriptions = await lockSubscriptionsOf(sql, layer.regionId);
  const oldest = addDays(today, -Math.max(0, ...subscriptions.map(({ filter }) => filter.max_age_days)));
  const changes = subscriptions.length > 0 ? await loadChanges(sql, layer.layerId, oldest) : [];
  const method = await loadMethodChange(sql, layer.layerId);
  for (const to of subscriptions) {
    const notices = await noticesFor(sql, to, { changes, today, method });
    if (notices.length > 0) {
      await queueNotices(sql, to, notices);
    }
  }
  await markEvaluated(sql, layer.layerId);
  if (method) {
    const withheld = changes.filter((change) => isWithheld(method, change)).map(({ alert }) => alert.id);
    await markWithheld(sql, withheld);
    await endMethodChangeIfDone(sql, layer.layerId);
  }
}
