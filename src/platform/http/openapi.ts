/** The OpenAPI 3.0 document, generated from the routes' schemas. */
import swagger from "@fastify/swagger";
import { jsonSchemaTransform, jsonSchemaTransformObject } from "fastify-type-provider-zod";
import { z } from "zod";
import type { Api } from "./api.ts";
import { accessOf } from "./guard.ts";
import { PROBLEM_TYPE } from "./problem.ts";
import { Problem } from "./schemas.ts";

export const JSON_TYPE = "application/json";
export const GEOJSON_TYPE = "application/geo+json";
export const OPENAPI_TYPE = "application/vnd.oai.openapi+json;version=3.0";

export const CSV = { "text/csv": z.string() };
export const BYTES = z.string().meta({ format: "binary" });

type Content = Record<string, z.ZodType>;

export function responseOf(description: string, content: Content): object {
  const types = Object.entries(content).map(([type, schema]) => [type, { schema }]);
  return { description, content: Object.fromEntries(types) };
}

const PROBLEMS = { default: responseOf("What went wrong.", { [PROBLEM_TYPE]: Problem }) };

/** A route's responses, from a JSON schema or from schemas by media type. */
export function answers(content: z.ZodType | Content, status: number = 200): Record<string, object> {
  const byType = content instanceof z.ZodType ? { [JSON_TYPE]: content } : content;
  return { [status]: responseOf("Success.", byType), ...PROBLEMS };
}

export const NO_CONTENT = { 204: z.undefined().describe("Done."), ...PROBLEMS };

const SCHEMES = {
  bearer: { type: "http", scheme: "bearer" },
  basic: { type: "http", scheme: "basic", description: "Any user name, with the token as the password." },
  cookie: { type: "apiKey", in: "cookie", name: "leafwatch_session" },
  query: { type: "apiKey", in: "query", name: "token", description: "It can only read." },
} as const;

const SCHEMES_FOR = { public: [], read: Object.keys(SCHEMES), write: ["bearer", "basic", "cookie"] };

interface Document {
  components: { schemas: Record<string, unknown> };
}

/** Answers may gain fields, so a client that is generated from the document must not refuse unknown ones. */
function leftOpen(schemas: unknown): object {
  const kept = (key: string, value: unknown): unknown => (key === "additionalProperties" && !value ? undefined : value);
  return JSON.parse(JSON.stringify(schemas ?? {}, kept));
}

/** The generator writes each named schema twice, as input and as output, and only the outputs are used. */
function withoutInputs(document: Document): object {
  const schemas = Object.entries(document.components.schemas).filter(([name]) => !name.endsWith("Input"));
  return { ...document, components: { ...document.components, schemas: leftOpen(Object.fromEntries(schemas)) } };
}

/** Call it before any route is added. */
export async function describeRoutes(api: Api, version: string): Promise<void> {
  await api.register(swagger, {
    openapi: {
      openapi: "3.0.3",
      info: {
        title: "Leafwatch",
        version,
        description: "Weekly NDVI, alerts and maps. A token is needed only if the server has one.",
        license: { name: "Apache-2.0" },
      },
      components: { securitySchemes: SCHEMES },
    },
    transform(document) {
      const { schema, url } = jsonSchemaTransform(document);
      const access = accessOf(String(document.route.method), document.route.config?.access);
      const security = SCHEMES_FOR[access].map((name) => ({ [name]: [] }));
      return { url, schema: { ...schema, response: leftOpen(schema.response), security } };
    },
    transformObject: (document) => withoutInputs(jsonSchemaTransformObject(document) as Document),
  });
  api.get("/openapi.json", { config: { access: "public" }, schema: { hide: true } }, async (request, reply) => {
    reply.type(request.headers.accept?.includes("vnd.oai.openapi") ? OPENAPI_TYPE : JSON_TYPE);
    return JSON.stringify({ ...api.swagger(), servers: [{ url: request.baseUrl }] });
  });
}
