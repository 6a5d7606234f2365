/** Turns what a user typed, at the command line or into the API, into a source. It contacts nothing. */
import { randomInt } from "node:crypto";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { UsageError } from "../../../core/errors.ts";
import type { SourceAccess } from "../../../core/products/access.ts";
import type { Product } from "../../../core/products/product.ts";
import { PRODUCTS } from "../../../core/products/table.ts";
import { addDays, type Day, today } from "../../../core/week.ts";
import { isRemoteSource, PRESETS, presetNamed } from "../../../io/catalog/presets.ts";
import type { SourceSettings } from "../../../io/catalog/source.ts";
import { requirePublicHost } from "../../../io/net/address-guard.ts";
import { holdsSecret, isHttp, isS3, shownUrl } from "../../../io/net/url.ts";

export { PRESETS };

export interface SourceRequest extends SourceAccess {
  /** A folder, an `s3://` prefix, a STAC collection or static catalog, a scene list, or a preset's name. */
  source: string;
  /** A built-in product's id, or the user's own product. */
  product?: string | Product;
  from?: Day;
  to?: Day;
  schedule?: string;
}

const EVERY_MINUTE = "* * * * *";

/** Five years: enough to learn each pixel's seasons, and to have years left over to judge. */
const DEFAULT_HISTORY_DAYS = 1826;

export const PRESET_NAMES = PRESETS.map(({ name }) => name).join(", ");

function webAddress(text: string, publicOnly: boolean | undefined): string {
  if (!isHttp(text) || !URL.canParse(text)) {
    throw new UsageError(`"${shownUrl(text)}" is not a web address such as https://host/path.`);
  }
  if (holdsSecret(text)) {
    throw new UsageError(
      `${shownUrl(text)} was given with a password or a token of a kind that Leafwatch does not store. Give the address without it.`,
    );
  }
  const url = new URL(text);
  url.hash = "";
  if (publicOnly) {
    requirePublicHost(url);
  }
  return url.href;
}

function localPath(text: string): string {
  return /^file:\/\/\//i.test(text) ? fileURLToPath(text) : resolve(text.replace(/^~(?=[/\\]|$)/, homedir()));
}

function locationOf({ source, publicOnly }: SourceRequest): string {
  const text = source.trim();
  const preset = presetNamed(text.toLowerCase().replace(/^preset:/, ""));
  // A folder that is there under a preset's name is what its owner means.
  if (preset && (publicOnly || !existsSync(text))) {
    return preset.name;
  }
  if (isHttp(text)) {
    return webAddress(text, publicOnly);
  }
  if (isS3(text) && /^s3:\/\/[\w.-]+(\/|$)/i.test(text)) {
    return `s3${text.slice(2)}`;
  }
  const remote = `a preset (${PRESET_NAMES}), an https:// address or s3://BUCKET/PREFIX`;
  if (publicOnly) {
    throw new UsageError(`The source must be ${remote}. Files on the server can be added only at its command line.`);
  }
  if (text === "" || /^preset:|^(?!file:\/\/\/)[a-z][a-z\d+.-]+:\/\//i.test(text)) {
    throw new UsageError(`"${text.replace(/:\/\/.*/s, "://…")}" is no source. Give a folder, a file, ${remote}.`);
  }
  return localPath(source);
}

function productOf({ product }: SourceRequest, location: string): Pick<SourceSettings, "product" | "definition"> {
  const id = typeof product === "string" ? product.toLowerCase() : product?.id;
  const preset = presetNamed(location);
  if (preset && id !== undefined && id !== preset.product) {
    throw new UsageError(`The preset ${preset.name} is of the product ${preset.product}: leave out the product.`);
  }
  if (typeof product === "string" && !PRODUCTS.some((known) => known.id === id)) {
    const ids = PRODUCTS.map((known) => known.id).join(", ");
    throw new UsageError(`There is no product "${product}". The products are: ${ids}; or your own, in a .json file.`);
  }
  return { product: id ?? preset?.product ?? null, definition: typeof product === "object" ? product : null };
}

function accessOf(request: SourceRequest): SourceAccess {
  const { requesterPays, endpoint, publicOnly } = request;
  // A stranger gets the operator's credentials only by express leave, and never for a server of their own choosing.
  const unsigned = (publicOnly && Boolean(endpoint)) || (request.unsigned ?? publicOnly);
  if (requesterPays && unsigned) {
    throw new UsageError(
      publicOnly
        ? "Requester pays would spend the operator's money, so it can be set only at the command line."
        : "A requester who pays must sign: leave out --unsigned or --requester-pays.",
    );
  }
  return {
    ...(requesterPays && { requesterPays }),
    ...(unsigned && { unsigned }),
    ...(endpoint && { endpoint: webAddress(endpoint, publicOnly) }),
    ...(publicOnly && { publicOnly }),
  };
}

/** With `publicOnly`, local paths and private addresses are refused, now and in every later poll and read. */
export function sourceSettings(request: SourceRequest): SourceSettings {
  const location = locationOf(request);
  const remote = isRemoteSource(location);
  const lastDay = request.to && request.to < today() ? request.to : today();
  return {
    location,
    ...productOf(request, location),
    fromDay: request.from ?? (remote ? addDays(lastDay, -DEFAULT_HISTORY_DAYS) : null),
    toDay: request.to ?? null,
    // Hourly, and not at the same minute as everyone else.
    schedule: request.schedule ?? (remote ? `${randomInt(60)} * * * *` : EVERY_MINUTE),
    access: accessOf(request),
  };
}
