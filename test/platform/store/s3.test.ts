import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { TransientError } from "../../../src/core/errors.ts";
import { openS3Store } from "../../../src/platform/store/s3.ts";
import { s3Settings } from "../../../src/platform/store/s3-settings.ts";

/** A store whose server misbehaves as told. */
async function storeOn(answer: RequestListener, env = {}) {
  const server = createServer(answer).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const endpoint = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const keys = { AWS_ACCESS_KEY_ID: "test", AWS_SECRET_ACCESS_KEY: "test" };
  return openS3Store("s3://bucket/tiles", { AWS_ENDPOINT_URL: endpoint, ...keys, ...env });
}

test("a busy server is asked again, at a path-style address", async () => {
  const paths: string[] = [];
  const store = await storeOn((request, response) => {
    paths.push(String(request.url?.split("?")[0]));
    response.writeHead(paths.length === 1 ? 503 : 200).end();
  });
  await store.put("a", [new Uint8Array(3)]);
  expect(paths).toEqual(["/bucket/tiles/a", "/bucket/tiles/a"]);
});

test.for<[string, RequestListener]>([
  ["never answers", () => {}],
  ["stalls in the body", (_, response) => response.writeHead(200, { "content-length": 9 }).write("half")],
])("a server that %s times out", async ([, answer]) => {
  const store = await storeOn(answer, { LEAFWATCH_STORE_TIMEOUT_MS: "200" });
  const fault = new TransientError("Cannot read s3://bucket/tiles/a: no answer in 200 ms.");
  await expect(store.get("a")).rejects.toThrow(fault);
});

test.for<[string, RequestListener]>([
  ["a proxy's error page", (_, response) => response.writeHead(502).end("<html><hr>Bad gateway</html>")],
  ["a dropped connection", (request) => request.socket.destroy()],
  [
    "half a body",
    (request, response) => response.writeHead(200, { "content-length": 9 }).write("half", () => request.socket.end()),
  ],
])("%s is a transient error", async ([, answer]) => {
  await expect((await storeOn(answer)).get("a")).rejects.toThrow(TransientError);
});

test("a body that is cut short is asked for again", async () => {
  let requests = 0;
  const store = await storeOn((request, response) => {
    response.writeHead(200, { "content-length": 5 });
    return ++requests === 1 ? response.write("wh", () => request.socket.end()) : response.end("whole");
  });
  expect(Buffer.from(await store.get("a")).toString()).toBe("whole");
});

test("a refusal names the settings to check", async () => {
  const store = await storeOn((_, response) =>
    response.writeHead(403).end("<Error><Code>AccessDenied</Code><Message>Access Denied</Message></Error>"),
  );
  await expect(store.get("a")).rejects.toThrow("s3://bucket/tiles/a (Access Denied): check AWS_ACCESS_KEY_ID");
});

test("a range is right even if the server ignores it", async () => {
  const store = await storeOn((_, response) => response.end("0123456789"));
  expect(Buffer.from(await store.get("a", { offset: 3, length: 2 })).toString()).toBe("34");
});

test.for([
  ["s3://", {}, "s3://bucket/prefix"],
  ["s3://store:9000/bucket", {}, "AWS_ENDPOINT_URL"],
  ["s3://bucket", { AWS_ENDPOINT_URL: "store:9000" }, "to a URL"],
  ["s3://bucket", { AWS_ACCESS_KEY_ID: "half" }, "AWS_SECRET_ACCESS_KEY"],
  ["s3://bucket", { LEAFWATCH_STORE_TIMEOUT_MS: "2m" }, "milliseconds"],
] as const)("%s with %o is refused", ([url, env, advice]) => {
  expect(() => s3Settings(url, env)).toThrow(advice);
});
