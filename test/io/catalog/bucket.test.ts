/** What moto does not do: pages of a chosen size, regions, requester pays and denials. */
import { beforeEach, expect, test, vi } from "vitest";
import { InputError, TransientError } from "../../../src/core/errors.ts";
import { openBytes } from "../../../src/io/imagery/open-bytes.ts";
import { landsatName } from "../../support/stac.ts";
import { answer, etagOf, type Seen, startWeb } from "../../support/web.ts";
import { listed, listedUntilFault } from "./listing.ts";

const KEYS_IN_A_PAGE = 4;

beforeEach(() => {
  vi.stubEnv("AWS_ACCESS_KEY_ID", "key");
  vi.stubEnv("AWS_SECRET_ACCESS_KEY", "secret");
});

async function bucketWith(name: string, keys: string[], refuses: (request: Seen) => string | false = () => false) {
  const web = await startWeb();
  const body = Buffer.from("pixels");
  for (const key of keys) {
    web.put(`/${name}/${key}`, body);
  }
  web.routes.push((request, response) => {
    const query = Object.fromEntries(request.url.searchParams);
    const refusal = refuses(request);
    if (refusal || !query["list-type"]) {
      return refusal && answer(response, 403, `<Error><Code>${refusal}</Code></Error>`);
    }
    const { prefix = "", delimiter } = query;
    const entryOf = (key: string) => (delimiter ? key.slice(0, key.indexOf("/", prefix.length) + 1) || key : key);
    const after = query["continuation-token"] ?? query["start-after"] ?? "";
    const entries = [...new Set(keys.filter((key) => key.startsWith(prefix)).map(entryOf))]
      .sort()
      .filter((entry) => entry > after);
    const page = entries.slice(0, KEYS_IN_A_PAGE);
    const xml = page.map((entry) =>
      entry.endsWith("/")
        ? `<CommonPrefixes><Prefix>${entry}</Prefix></CommonPrefixes>`
        : `<Contents><Key>${entry}</Key><Size>6</Size><ETag>${etagOf(body)}</ETag></Contents>`,
    );
    const more = `<IsTruncated>${entries.length > page.length}</IsTruncated><NextContinuationToken>${page.at(-1)}</NextContinuationToken>`;
    return answer(response, 200, `<ListBucketResult>${more}${xml.join("")}</ListBucketResult>`);
  });
  const prefixes = () => [
    ...new Set(
      web.requests.flatMap(({ url }) => (url.searchParams.has("delimiter") ? [] : [url.searchParams.get("prefix")])),
    ),
  ];
  return { web, endpoint: web.origin, prefixes };
}

const landsatKeys = (folder: string, day: string, place?: string) =>
  ["SR_B4", "SR_B5", "QA_PIXEL"].map((band) => `${folder}/${landsatName(day, undefined, place)}_${band}.TIF`);

const modisKeys = (folder: string, date: string, tile = "h27v06") =>
  ["B01", "B01qa", "B02", "B02qa"].map((band) => `${folder}/MCD43A4.A${date}.${tile}.006.2016125012345_${band}.TIF`);

const PHU_THO = [104.8, 20.9, 105.5, 21.7];
const KEYS = landsatKeys("my scenes+/é", "2020-06-01");

test("a public prefix is listed page by page and read, with no credentials sent", async () => {
  const keys = [...KEYS, ...landsatKeys("my scenes+/b", "2020-06-17"), ...landsatKeys("my scenes+2", "2020-07-03")];
  const { web, endpoint } = await bucketWith("open", keys);
  const granules = await listed({ source: "s3://open/my scenes+", endpoint });
  expect(granules.map(({ day, assets }) => [day, Object.keys(assets).length])).toEqual([
    ["2020-06-01", 3],
    ["2020-06-17", 3],
  ]);
  expect(Buffer.from((await openBytes(granules[0].assets.red)).head).toString()).toBe("pixels");
  expect(web.requests.flatMap(({ headers }) => headers.authorization ?? headers["x-amz-request-payer"] ?? [])).toEqual(
    [],
  );
});

test("of a MODIS bucket, only the region's tile is listed, and only within the dates", async () => {
  const dates = ["2012366", "2013001", "2015365", "2016001", "2016002", "2016003"];
  const keys = [
    ...dates.flatMap((date) => modisKeys(`MCD43A4.006/27/06/${date}`, date)),
    ...modisKeys("MCD43A4.006/28/06/2013001", "2013001", "h28v06"),
    "MOD09GQ.006/27/06/x",
    "index.html",
  ];
  const { web, endpoint, prefixes } = await bucketWith("modis-pds", keys);
  for (const source of ["s3://modis-pds/MCD43A4.006", "s3://modis-pds"]) {
    web.requests.length = 0;
    const granules = await listed({ source, endpoint, from: "2013-01-01", to: "2015-12-31" }, PHU_THO);
    expect(granules.map(({ day }) => day)).toEqual(["2013-01-01", "2015-12-31"]);
    expect(prefixes()).toEqual(["MCD43A4.006/27/06/"]);
    // A look at the folders, two pages that are wanted, and the one that shows the end.
    expect(web.requests).toHaveLength(4);
  }
});

test("a folder that is only named like the MODIS layout is listed whole", async () => {
  const { endpoint } = await bucketWith("mine", modisKeys("MCD43A4.006/clipped", "2013001"));
  expect(await listed({ source: "s3://mine", endpoint }, PHU_THO)).toHaveLength(1);
});

test("of USGS's bucket, only the region's paths, rows and years are listed, and the payer is named", async () => {
  const folder = (year: number, place: string) => `collection02/level-2/standard/oli-tirs/${year}/${place}/scene`;
  const keys = [
    ...landsatKeys(folder(2020, "198/027"), "2020-06-01", "198027"),
    ...landsatKeys(folder(2020, "033/032"), "2020-06-02", "033032"),
    "collection02/level-1/x",
    "collection01/x",
  ];
  const unpaid = ({ headers }: Seen) =>
    !(headers.authorization && headers["x-amz-request-payer"] === "requester") && "AccessDenied";
  const { endpoint, prefixes } = await bucketWith("usgs-landsat", keys, unpaid);
  const request = { source: "s3://usgs-landsat", endpoint, from: "2020-01-01", to: "2020-12-31" };
  const granules = await listed({ ...request, requesterPays: true });
  expect(granules).toMatchObject([{ day: "2020-06-01" }]);
  expect(
    prefixes().filter((prefix) => !/standard\/(oli-tirs|etm)\/2020\/19[789]\/02[678]\/$/.test(`${prefix}`)),
  ).toEqual([]);
  expect((await openBytes(granules[0].assets.red)).size).toBe(6);
  await expect(listed(request)).rejects.toThrow("--requester-pays");
});

test("a year of a layout that cannot be listed is reported, and keeps no other year out", async () => {
  const keys = landsatKeys("collection02/level-2/standard/oli-tirs/2019/199/027/scene", "2019-06-01");
  const isBad = ({ url }: Seen) => url.searchParams.get("prefix")?.endsWith("oli-tirs/2020/199/027/") && "AccessDenied";
  const { endpoint } = await bucketWith("usgs-landsat", keys, isBad);
  const request = { source: "s3://usgs-landsat", endpoint, from: "2019-01-01", to: "2020-12-31" };
  expect(await listedUntilFault(request)).toMatchObject({
    granules: [{ day: "2019-06-01" }],
    fault: expect.stringContaining("2020/199/027"),
  });
});

test("a private bucket gets credentials once it has asked for them, and never with --unsigned", async () => {
  const { web, endpoint } = await bucketWith("closed", KEYS, ({ headers }) => !headers.authorization && "AccessDenied");
  expect(await listed({ source: "s3://closed", endpoint })).toHaveLength(1);
  expect(web.requests.map(({ headers }) => Boolean(headers.authorization))).toEqual([false, true, true]);
  await expect(listed({ source: "s3://closed", endpoint, unsigned: true })).rejects.toThrow("is not public");
});

test("a bucket's own region is learnt from its first reply", async () => {
  const { web, endpoint } = await bucketWith("far", KEYS);
  web.routes.unshift(
    ({ headers }, response) =>
      !headers.authorization?.includes("/eu-north-1/") &&
      answer(response, 301, "<Error><Code>PermanentRedirect</Code></Error>", { "x-amz-bucket-region": "eu-north-1" }),
  );
  expect(await listed({ source: "s3://far", endpoint, requesterPays: true })).toHaveLength(1);
  expect(web.requests).toHaveLength(3);
});

test("missing and expired credentials are transient errors that say what to set, and a missing key is lasting", async () => {
  const { endpoint } = await bucketWith("closed", KEYS, ({ headers }) =>
    headers.authorization ? "ExpiredToken" : "AccessDenied",
  );
  const expired = await listed({ source: "s3://closed", endpoint }).catch((thrown) => thrown);
  expect([expired instanceof TransientError, expired.message]).toEqual([
    true,
    expect.stringMatching(/ExpiredToken.*AWS_ACCESS_KEY_ID/),
  ]);

  const other = await bucketWith("closed", KEYS, () => "AccessDenied");
  for (const name of [
    "ACCESS_KEY_ID",
    "SECRET_ACCESS_KEY",
    "PROFILE",
    "WEB_IDENTITY_TOKEN_FILE",
    "CONTAINER_CREDENTIALS_RELATIVE_URI",
    "CONTAINER_CREDENTIALS_FULL_URI",
  ]) {
    vi.stubEnv(`AWS_${name}`, undefined);
  }
  vi.stubEnv("AWS_SHARED_CREDENTIALS_FILE", "absent");
  vi.stubEnv("AWS_CONFIG_FILE", "absent");
  const missing = await listed({ source: "s3://closed", endpoint: other.endpoint }).catch((thrown) => thrown);
  expect([missing instanceof TransientError, missing.message]).toEqual([
    true,
    expect.stringMatching(/no valid AWS credentials.*AWS_PROFILE/),
  ]);

  const open = await bucketWith("open", []);
  await expect(openBytes({ href: "s3://open/gone.tif", access: { endpoint: open.endpoint } })).rejects.toThrow(
    InputError,
  );
});
