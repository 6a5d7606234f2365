import { InputError } from "../../core/errors.ts";
import type { Access } from "../../core/products/access.ts";
import { isS3, splitS3 } from "./url.ts";

/** As the Registry of Open Data on AWS marks them. */
const PAID_BUCKETS = ["usgs-landsat", "astraea-opendata"];

/** Undefined for Amazon. */
export function s3Endpoint(access: Access): string | undefined {
  return access.endpoint || process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL || undefined;
}

/** Refuses a bucket that is known, or declared by its catalog, to charge, unless the user agreed to pay. */
export function requireConsentToPay(href: string, access: Access, declared: boolean = false): void {
  const { bucket } = splitS3(href);
  if (isS3(href) && (declared || PAID_BUCKETS.includes(bucket)) && !access.requesterPays && !access.endpoint) {
    throw new InputError(
      `The files are in s3://${bucket}, where the requester pays. To pay with your AWS account, add the source with ` +
        "--requester-pays; or use a preset, such as --source landsat, which is free.",
    );
  }
}
