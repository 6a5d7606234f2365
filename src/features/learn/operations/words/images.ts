/** The images of a folder or an S3 prefix, listed and then described on the worker threads. */
import { relative, sep } from "node:path";
import { InputError, TransientError } from "../../../../core/errors.ts";
import { inBatches } from "../../../../core/groups.ts";
import type { Asset } from "../../../../core/products/granule.ts";
import { listFolder } from "../../../../io/catalog/folder.ts";
import { isFolder } from "../../../../io/output-file.ts";
import type { Outcome } from "../../../../platform/threads/outcome.ts";
import type { WorkerPool } from "../../../../platform/threads/pool.ts";
import type { Described } from "../../tasks/describe.ts";
import { TASKS } from "../../tasks/index.ts";
import { inOrder } from "../in-order.ts";

export interface ListedImage {
  href: string;
  /** The name of the subfolder that it lies in, at any depth. Empty for one at the top. */
  label: string;
}

/** The worker threads, and where to tell the user how the work goes. */
export interface WorkContext {
  pool: WorkerPool;
  progress(text: string): void;
  printNote(text: string): void;
}

const IMAGE_NAME = /\.(?:jpe?g|jfif|png|tiff?)$/i;

/** Enough for a task to outweigh the cost of sending it. */
export const IMAGES_IN_TASK = 16;

/** Each file with the steps of its path below the folder. */
async function filesIn(folder: string): Promise<{ href: string; steps: string[] }[]> {
  if (!folder.startsWith("s3://")) {
    return (await listFolder(folder)).map(({ href }) => ({ href, steps: relative(folder, href).split(sep) }));
  }
  const { listObjects } = await import("../../../../io/net/s3.ts");
  const prefix = folder.replace(/\/?$/, "/");
  const files: Asset[] = [];
  for await (const page of listObjects(prefix, {})) {
    files.push(...page.files);
  }
  return files
    .map(({ href }) => ({ href, steps: href.slice(prefix.length).split("/") }))
    .filter(({ steps }) => !steps.some((step) => step === "" || step.startsWith(".") || step === "__MACOSX"));
}

/** In the order of their paths, so that a model does not depend on how a disk or a bucket lists them. */
export async function listImages(input: string, printNote: WorkContext["printNote"]): Promise<ListedImage[]> {
  if (IMAGE_NAME.test(input) && !(await isFolder(input))) {
    return [{ href: input, label: "" }];
  }
  const files = await filesIn(input);
  const others = files.filter(({ href }) => !IMAGE_NAME.test(href));
  if (others.length === files.length) {
    throw new InputError(`${input} holds no JPEG, PNG or TIFF image. Check the path.`);
  }
  if (others.length > 0) {
    printNote(`Files left out for not being named as JPEG, PNG or TIFF: ${others.length}, such as ${others[0].href}.`);
  }
  return files
    .filter(({ href }) => IMAGE_NAME.test(href))
    .map(({ href, steps }) => ({ href, label: steps.length > 1 ? steps[0] : "" }))
    .sort((one, other) => (one.href < other.href ? -1 : 1));
}

/** In batches and in order. An image that cannot be read is named and skipped, but a fault that may pass ends the work. */
export async function* describeAll(
  images: ListedImage[],
  { pool, progress, printNote }: WorkContext,
): AsyncGenerator<(Described & { image: ListedImage })[]> {
  const describe = (batch: ListedImage[]): Promise<Outcome<Described>[]> => pool.run(TASKS.describeImages, batch);
  let done = 0;
  for await (const outcomes of inOrder(inBatches(images, IMAGES_IN_TASK), pool.capacity, describe)) {
    yield outcomes.flatMap((outcome, at) => {
      if (outcome.kind === "transient") {
        throw new TransientError(`${images[done + at].href}: ${outcome.cause}`);
      }
      if (outcome.kind === "failed") {
        printNote(`Skipped: ${outcome.cause}`);
        return [];
      }
      return { ...outcome.value, image: images[done + at] };
    });
    done += outcomes.length;
    progress(`Read ${done.toLocaleString("en")} of ${images.length.toLocaleString("en")} images`);
  }
}

export function describeValues(bytes: boolean): string {
  return bytes ? "8-bit colours" : "values wider than 8 bits";
}
