import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { UPLOAD_BODY_BYTES } from "../../../platform/http/limits.ts";
import { answers } from "../../../platform/http/openapi.ts";
import { BoundaryInput, BoundaryPreview } from "../schemas.ts";
import { TASKS } from "../tasks/index.ts";
import { readInput } from "./places.ts";

const tags = ["regions"];

export function boundaryRoutes(api: Api, { queryThread }: Backend): void {
  api.post(
    `${V1}/boundary-preview`,
    {
      bodyLimit: UPLOAD_BODY_BYTES,
      schema: {
        tags,
        operationId: "previewBoundary",
        summary: "Read a boundary and record nothing",
        body: BoundaryInput,
        response: answers(BoundaryPreview),
      },
    },
    async ({ body }, reply): Promise<BoundaryPreview> => {
      const run = queryThread.for(reply);
      const { boundary, fields, warnings } = await readInput(run, body);
      return { fields, warnings, ...(await run(TASKS.outlinePlaces, boundary)) };
    },
  );
}
