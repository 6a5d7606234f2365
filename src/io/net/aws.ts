/**
 * The SDK's releases from January 2027 on need Node 22, so package.json pins its two packages. For those that they
 * depend on, npm prefers a release whose `engines` admits the Node that is running.
 */
import { S3Client, type S3ClientConfig } from "@aws-sdk/client-s3";

export function quietS3Client(config: S3ClientConfig): S3Client {
  // On Node 20 the library prints a notice about its own later releases, which would break a log of JSON lines.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  return new S3Client(config);
}
