import { randomUUID } from "node:crypto";
import { freePorts, startProgram } from "./loopback-server.ts";
import { pythonWith } from "./python.ts";

const VERSION = "5.2.5";

/** moto's S3 server on loopback, with one empty bucket. It keeps its files in memory, and takes any credentials. */
export async function startS3() {
  const python = await pythonWith(`moto-${VERSION}`, [`moto[s3]==${VERSION}`, "flask", "flask-cors"]);
  const [port] = await freePorts(1);
  const stop = await startProgram(python, ["-m", "moto.server", "-H", "127.0.0.1", "-p", `${port}`], "Running on");
  const endpoint = `http://127.0.0.1:${port}`;
  const bucket = `test-${randomUUID()}`;
  const reply = await fetch(`${endpoint}/${bucket}`, { method: "PUT" });
  if (!reply.ok) {
    await stop();
    throw new Error(`Cannot create a bucket: ${await reply.text()}`);
  }
  const env = {
    LEAFWATCH_STORE: `s3://${bucket}/tiles`,
    AWS_ENDPOINT_URL: endpoint,
    AWS_ACCESS_KEY_ID: "test",
    AWS_SECRET_ACCESS_KEY: "test",
    AWS_REGION: "us-east-1",
    AWS_EC2_METADATA_DISABLED: "true",
  };
  return { endpoint, bucket, env, stop: () => stop() };
}
