import type { Review } from "../../../core/alerts/alert.ts";
import { ALERT_COLUMNS } from "../../../core/alerts/alert-record.ts";
import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { answers, CSV, GEOJSON_TYPE, JSON_TYPE } from "../../../platform/http/openapi.ts";
import { inFormat, offerFile, pageFrom, pageRangeOf } from "../../../platform/http/paging.ts";
import { daysOf } from "../../../platform/http/periods.ts";
import { IdPath } from "../../../platform/http/schemas.ts";
import { alertNumbered } from "../operations/evidence.ts";
import { alertFeature, alertRecord } from "../operations/records.ts";
import { Alert, AlertCollection, AlertPage, AlertsQuery, ReviewInput } from "../schemas.ts";
import { countAlerts, queryAlerts } from "../sql/alerts.ts";
import { saveReview } from "../sql/reviews.ts";
import { filterOf } from "./filter.ts";

const tags = ["alerts"];

export function alertRoutes(api: Api, { database }: Backend): void {
  async function review(id: number, verdict: Review, note?: string): Promise<Alert> {
    await alertNumbered(database, id);
    await saveReview(database, id, verdict, note);
    return alertRecord(await alertNumbered(database, id));
  }

  api.get(
    `${V1}/alerts`,
    {
      schema: {
        tags,
        operationId: "listAlerts",
        summary: "Alerts, the most severe first",
        querystring: AlertsQuery,
        response: answers({ [JSON_TYPE]: AlertPage, [GEOJSON_TYPE]: AlertCollection, ...CSV }),
      },
    },
    async ({ query }, reply): Promise<AlertPage | AlertCollection | string> => {
      const filter = { ...(await filterOf(database, query)), ...daysOf(query) };
      const total = await countAlerts(database, filter);
      const range = pageRangeOf(query, total);
      const withShapes = query.format === "geojson";
      const rows = await queryAlerts(database, filter, { order: query.sort, ...range, withShapes });
      const { next } = pageFrom(reply, rows, range.offset, total);
      const name = query.region === undefined ? "alerts" : `${query.region}-alerts`;
      if (withShapes) {
        offerFile(reply, GEOJSON_TYPE, `${name}.geojson`);
        return { type: "FeatureCollection", features: rows.map(alertFeature), total, next };
      }
      return inFormat(reply, { items: rows.map(alertRecord), total, next }, { ...query, name, columns: ALERT_COLUMNS });
    },
  );

  api.put(
    `${V1}/alerts/:id/review`,
    {
      schema: {
        tags,
        operationId: "reviewAlert",
        summary: "Acknowledge or dismiss an alert, with a note",
        params: IdPath,
        body: ReviewInput,
        response: answers(Alert),
      },
    },
    ({ params, body }) => review(params.id, body.review, body.note),
  );

  api.delete(
    `${V1}/alerts/:id/review`,
    {
      schema: {
        tags,
        operationId: "undoReview",
        summary: "Take back an alert's review",
        params: IdPath,
        response: answers(Alert),
      },
    },
    ({ params }) => review(params.id, "unreviewed"),
  );
}
