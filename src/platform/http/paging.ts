import type { FastifyReply, FastifyRequest } from "fastify";
import { UsageError } from "../../core/errors.ts";
import { formatCsv, type Row } from "../../io/table/write.ts";
import { MOST_DOWNLOAD_ITEMS, USUAL_ITEMS } from "./limits.ts";
import type { Page } from "./schemas.ts";

export interface Paging {
  limit?: number;
  offset?: number;
  format?: string;
}

type Parameters = Record<string, string | number | undefined>;

/** An absolute URL on this server, which carries on a token that came in the query. */
export function linkTo(request: FastifyRequest, path: string, parameters: Parameters = {}): string {
  const given = Object.entries({ ...parameters, token: request.queryToken }).filter(([, value]) => value !== undefined);
  const query = new URLSearchParams(given.map(([name, value]): [string, string] => [name, String(value)]));
  return request.baseUrl + path + (query.size > 0 ? `?${query}` : "");
}

/** This request's URL, with some parameters changed. */
export function linkAgain(request: FastifyRequest, changes: Parameters = {}): string {
  const { pathname, searchParams } = new URL(request.url, request.baseUrl);
  return linkTo(request, pathname, { ...Object.fromEntries(searchParams), ...changes });
}

/** The items to give, out of `total`. A file is whole unless a limit is asked for. */
export function pageRangeOf(
  paging: Paging,
  total: number,
  usual: number = USUAL_ITEMS,
): { limit: number; offset: number } {
  const { limit, offset = 0, format = "json" } = paging;
  if (limit !== undefined || format === "json") {
    return { limit: limit ?? usual, offset };
  }
  if (total - offset > MOST_DOWNLOAD_ITEMS) {
    const [found, most] = [total, MOST_DOWNLOAD_ITEMS].map((count) => count.toLocaleString("en"));
    throw new UsageError(`There are ${found} rows, and a file may have ${most}. Narrow the filters, or give a limit.`);
  }
  return { limit: MOST_DOWNLOAD_ITEMS, offset };
}

/** A page of items that are already cut to their range. The link to the next also goes into a header. */
export function pageFrom<Item>(reply: FastifyReply, items: Item[], offset: number, total: number): Page<Item> {
  const end = offset + items.length;
  const next = items.length > 0 && end < total ? linkAgain(reply.request, { offset: end }) : null;
  if (next) {
    reply.header("link", `<${next}>; rel="next"`);
  }
  return { items, total, next };
}

export function cutPage<Item>(reply: FastifyReply, all: Item[], paging: Paging, usual?: number): Page<Item> {
  const { limit, offset } = pageRangeOf(paging, all.length, usual);
  return pageFrom(reply, all.slice(offset, offset + limit), offset, all.length);
}

/** Has a browser save the answer. The name may be users' text (RFC 6266). */
export function offerFile(reply: FastifyReply, type: string, name: string): void {
  const plain = name.replace(/[^\w.-]+/g, "_");
  const encoded = [...Buffer.from(name)].map((byte) => `%${byte.toString(16).padStart(2, "0")}`).join("");
  const full = plain === name ? "" : `; filename*=UTF-8''${encoded}`;
  reply.type(type).header("content-disposition", `attachment; filename="${plain}"${full}`);
}

/** The page itself, or its items as CSV. */
export function inFormat<Rows extends Page<Row>>(
  reply: FastifyReply,
  page: Rows,
  table: { format: string; name: string; columns: string[] },
): Rows | string {
  if (table.format !== "csv") {
    return page;
  }
  offerFile(reply, "text/csv; charset=utf-8", `${table.name}.csv`);
  return formatCsv(table.columns, page.items);
}
