/** One alert, and the history and images that back it. */
import type { FastifyRequest } from "fastify";
import { boxOfFrame } from "../../../core/geo/mercator.ts";
import { extentOf } from "../../../core/geo/overlap.ts";
import { formatWeek } from "../../../core/week.ts";
import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { answers } from "../../../platform/http/openapi.ts";
import { linkTo } from "../../../platform/http/paging.ts";
import { oneWeek, weeksOf } from "../../../platform/http/periods.ts";
import { IdPath } from "../../../platform/http/schemas.ts";
import { planDrawing } from "../../maps/operations/drawing.ts";
import { weekView } from "../../maps/operations/view.ts";
import { PNG_ANSWERS, sendDrawing } from "../../maps/routes/pictures.ts";
import { AREA_ANSWERS, areaReply } from "../../weekly/routes/area-reply.ts";
import { AlertWeeklyQuery } from "../../weekly/schemas.ts";
import type { WeekRow } from "../../weekly/sql/weeks.ts";
import { alertHistory, alertNumbered, imageFrame, imageWeeks } from "../operations/evidence.ts";
import { alertRecord } from "../operations/records.ts";
import { AlertDetail, type AlertImage, ImageQuery } from "../schemas.ts";
import { listAlertEvents } from "../sql/alerts.ts";

const tags = ["alerts"];

function imageOf(request: FastifyRequest, id: number, row: WeekRow | undefined): AlertImage | null {
  if (!row || row.ndviMean === null) {
    return null;
  }
  const week = formatWeek(row.week);
  const url = linkTo(request, `${V1}/alerts/${id}/image.png`, { week });
  return { week, date: row.lastDay, ndvi_mean: row.ndviMean, coverage: row.coverage, url };
}

export function evidenceRoutes(api: Api, backend: Backend): void {
  const { database: sql, queryThread } = backend;

  api.get(
    `${V1}/alerts/:id`,
    {
      schema: {
        tags,
        operationId: "getAlert",
        summary: "An alert, with its outline, its status history and its images from before and after",
        params: IdPath,
        response: answers(AlertDetail),
      },
    },
    async (request, reply): Promise<AlertDetail> => {
      const alert = await alertNumbered(sql, request.params.id);
      const events = await listAlertEvents(sql, alert.id);
      const { before, after } = await imageWeeks({ sql, run: queryThread.for(reply) }, alert);
      return {
        ...alertRecord(alert),
        outline: { type: "MultiPolygon", coordinates: alert.shape },
        bounds: extentOf(alert.shape),
        history: events.map(({ status, observedOn, areaHa, recordedAt }) => ({
          status,
          observed_on: observedOn,
          area_ha: areaHa,
          recorded_at: recordedAt.toISOString(),
        })),
        images: {
          before: imageOf(request, alert.id, before),
          after: imageOf(request, alert.id, after),
          bounds: boxOfFrame(imageFrame(alert)),
        },
      };
    },
  );

  api.get(
    `${V1}/alerts/:id/image.png`,
    {
      schema: {
        tags,
        operationId: "getAlertImage",
        summary: "The ground round an alert in any week, 512 pixels square",
        params: IdPath,
        querystring: ImageQuery,
        response: PNG_ANSWERS,
      },
    },
    async ({ params, query }, reply) => {
      const alert = await alertNumbered(sql, params.id);
      const drawing = await planDrawing(sql, alert.layer, weekView(query.map, oneWeek(query.week)), imageFrame(alert));
      return sendDrawing(reply, backend, { ...drawing, outline: query.outline === false ? undefined : alert.shape });
    },
  );

  api.get(
    `${V1}/alerts/:id/weekly`,
    {
      schema: {
        tags: ["history"],
        operationId: "listAlertWeeks",
        summary: "The weekly history of an alert's patch, region or zone",
        params: IdPath,
        querystring: AlertWeeklyQuery,
        response: AREA_ANSWERS,
      },
    },
    async ({ params, query }, reply) => {
      const alert = await alertNumbered(sql, params.id);
      const history = await alertHistory({ sql, run: queryThread.for(reply) }, alert, weeksOf(query));
      return areaReply(reply, query, alert.layer, `alert-${alert.id}`, history);
    },
  );
}
