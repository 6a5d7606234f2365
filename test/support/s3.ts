import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { packagePath } from "../../src/package-root.ts";
import { freePorts, startProgram } from "./loopback-server.ts";

const VERSION = "5.2.5";

/** A Python that has moto. pip fetches it the first time. */
async function pythonWithMoto() {
  const folder = packagePath(".cache", `moto-${VERSION}`);
  const python = join(folder, "bin", "python");
  const complete = join(folder, "complete");
  if (!existsSync(complete)) {
    const run = promisify(execFile);
    await run("python3", ["-m", "venv", folder]);
    await run(python, ["-m", "pip", "install", "--quiet", `moto[s3]==${VERSION}`, "flask", "flask-cors"]);
    writeFileSync(complete, "");
  }
  return python;
}

/** moto's S3 server on loopback, with one empty bucket. It keeps its files in memory, and takes any credentials. */
export async function startS3() {
  const python = await pythonWithMoto();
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
