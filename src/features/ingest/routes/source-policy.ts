/** A source that comes through the API gets only what the operator has allowed. */
import { realpath, stat } from "node:fs/promises";
import { isAbsolute, relative, resolve, sep } from "node:path";
import type { z } from "zod";
import { presetNamed } from "../../../io/catalog/presets.ts";
import type { SourceSettings } from "../../../io/catalog/source.ts";
import { isRemote } from "../../../io/net/url.ts";
import { daysOf } from "../../../platform/http/periods.ts";
import type { Policy } from "../../../platform/http/policy.ts";
import { HttpError } from "../../../platform/http/problem.ts";
import { sourceSettings } from "../operations/source-settings.ts";
import type { SourceInput } from "../schemas.ts";

function isWithin(root: string, path: string): boolean {
  const steps = relative(root, path);
  return !isAbsolute(steps) && steps.split(sep)[0] !== "..";
}

/** Only a folder, as a scene list could name any file. One message for all, so that it tells nothing of what exists. */
async function folderUnder(root: string, text: string): Promise<string> {
  const path = await realpath(resolve(root, text)).catch(() => undefined);
  if (!path || !isWithin(root, path) || !(await stat(path)).isDirectory()) {
    throw new HttpError(422, `The source must be a preset, a URL, or a folder under ${root}, and "${text}" is not.`);
  }
  return path;
}

export async function allowedSource(policy: Policy, input: z.output<typeof SourceInput>): Promise<SourceSettings> {
  const text = input.location.trim();
  const preset = presetNamed(text.toLowerCase().replace(/^preset:/, ""));
  if (input.requester_pays && !policy.cloudCredentials) {
    throw new HttpError(
      403,
      "Requester pays spends the operator's money, so it needs LEAFWATCH_ALLOW_CLOUD_CREDENTIALS.",
    );
  }
  const request = {
    ...daysOf(input),
    product: input.product,
    schedule: input.schedule,
    requesterPays: input.requester_pays,
    unsigned: !policy.cloudCredentials,
  };
  if (preset || isRemote(text)) {
    const source = preset ? `preset:${preset.name}` : text;
    return sourceSettings({ ...request, source, publicOnly: !policy.privateAddresses });
  }
  if (!policy.sourceRoot) {
    throw new HttpError(
      422,
      "The source must be a preset, an https:// address or s3://BUCKET/PREFIX. A folder on the server needs LEAFWATCH_SOURCE_ROOT, or `leafwatch add`.",
    );
  }
  return sourceSettings({ ...request, source: await folderUnder(policy.sourceRoot, text) });
}
