import type { Problem } from "../../../src/platform/http/schemas.ts";
import { cell } from "../app/cell.ts";
import { type Query, withQuery } from "../app/location.ts";

/** Its message is fit to show. The status is 0 if the server gave no answer. */
export class HttpError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** Set when the server asks for a token. */
export const signedOut = cell(false);

export function api(path: string, query: Query = {}): string {
  return withQuery(`/api/v1${path}`, query);
}

/** Behind a proxy, the server may not know the address that the browser reached it by. */
export function pathOf(url: string): string {
  return url.replace(/^https?:\/\/[^/]+/, "");
}

async function httpErrorOf(response: Response): Promise<HttpError> {
  const problem: Partial<Problem> | null = await response.json().catch(() => null);
  return new HttpError(response.status, problem?.detail ?? `The server answered with status ${response.status}.`);
}

export async function request<Body>(
  url: string,
  init: RequestInit,
  read: (response: Response) => Promise<Body>,
): Promise<Body> {
  try {
    const response = await fetch(url, init);
    if (response.status === 401) {
      signedOut.set(true);
    }
    if (!response.ok) {
      throw await httpErrorOf(response);
    }
    return await read(response);
  } catch (error) {
    throw error instanceof HttpError ? error : new HttpError(0, "Leafwatch does not answer. Check that it is running.");
  }
}

export function requestText(url: string, init: RequestInit): Promise<string> {
  return request(url, init, (response) => response.text());
}

export async function send<Answer = undefined>(method: string, url: string, body?: unknown): Promise<Answer> {
  const content =
    body === undefined ? {} : { headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const text = await requestText(url, { method, ...content });
  return text === "" ? (undefined as Answer) : JSON.parse(text);
}
