import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseProduct } from "../../../src/core/products/own-product.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { landsatName } from "../../support/stac.ts";
import { startWeb } from "../../support/web.ts";
import { endings, listed } from "./listing.ts";

function listFile(content: string | Buffer) {
  const source = join(scratchFolder(), "scenes.csv");
  writeFileSync(source, content);
  return source;
}

test("a provider's file names give the product and the processing, and a column the role of any other file", async () => {
  const web = await startWeb();
  const name = landsatName("2020-06-01", "20200608");
  const source = web.put("/lists/a", `date,red,nir,qa\n2020-06-01,${name}_SR_B4.TIF,/b/${name}_SR_B5.TIF,clouds.tif\n`);
  expect(await listed({ source })).toMatchObject([
    {
      product: "landsat-c2",
      name,
      version: "20200608",
      assets: {
        red: { href: `${web.origin}/lists/${name}_SR_B4.TIF` },
        qa_pixel: { href: `${web.origin}/lists/clouds.tif` },
        nir: { href: `${web.origin}/b/${name}_SR_B5.TIF` },
      },
    },
  ]);
});

test.each([
  ["plainly", "date,red,nir,qa_pixel,blue\n2020-06-21,r.tif,n.tif,q.tif,b.tif\n"],
  [
    "by a spreadsheet",
    Buffer.from("\ufeffDate;Red URL;NIR URL;QA;Blue\r\n21.06.2020;r.tif;n.tif;q.tif;b.tif\r\n;;;;\r\n", "utf16le"),
  ],
])("other files are told apart by their columns, in a list saved %s", async (_, content) => {
  const source = listFile(content);
  const [granule] = await listed({ source, product: "landsat-c2" });
  expect([granule.day, endings(granule)]).toEqual([
    "2020-06-21",
    { red: "r.tif", nir: "n.tif", qa_pixel: "q.tif", blue: "b.tif" },
  ]);
  expect(granule.assets.red.href).toBe(join(source, "../r.tif"));
});

test("two scenes of one day are two acquisitions, and a row given twice is one", async () => {
  const product = parseProduct({ id: "drone", files: "{YYYY}{MM}{DD}.tif", bands: { ndvi: 1 } }, "drone.json");
  const source = listFile("date,url\n2024-06-01,east.tif\n2024-06-01,west.tif\n2024-06-01,east.tif\n");
  expect(new Set((await listed({ source, product })).map(({ acquisition }) => acquisition)).size).toBe(2);
});

test("of a MODIS bucket's list, only the region's tile and dates are taken", async () => {
  const row = (date: string, ordinal: string, h: string, v: string) =>
    `${date} 00:00:00,https://host.test/MCD43A4.006/${h}/${v}/${ordinal}/index.html,MCD43A4.A${ordinal}.h${h}v${v}.006.2016125012345`;
  const rows = [
    row("2013-12-30", "2013364", "27", "06"),
    row("2013-12-30", "2013364", "28", "06"),
    row("2016-01-01", "2016001", "27", "06"),
  ];
  const source = listFile(["date,download_url,gid", ...rows].join("\n"));
  const granules = await listed({ source, to: "2015-12-31" }, [104.8, 20.9, 105.5, 21.7]);
  expect(granules).toMatchObject([{ product: "mcd43a4", day: "2013-12-30" }]);
  expect(granules[0].assets.red.href).toBe(
    "https://host.test/MCD43A4.006/27/06/2013364/MCD43A4.A2013364.h27v06.006.2016125012345_B01.TIF",
  );
  expect(endings(granules[0], /B\w+(?=\.TIF)/)).toMatchObject({
    nir: "B02",
    blue: "B03",
    green: "B04",
    red_quality: "B01qa",
    nir_quality: "B02qa",
  });
});

test.each([
  ["red,nir\na.tif,b.tif", "landsat-c2", /no column "date"/],
  ["date,red,nir\n2020-06-01,a.tif,b.tif", undefined, /line 2: .*--product/],
  ["date,red,nir\n2020-06-01,a.tif,b.tif\n2020-02-30,c.tif,d.tif", "landsat-c2", /line 3.*not a date/],
  ["date,red,nir\n,a.tif,b.tif\n2020-06-01,c.tif,d.tif", "landsat-c2", /line 2: the date is missing/],
  ["date,SR_B4\n2020-06-01,a.tif", "landsat-c2", /line 2: no column gives a band/],
  ["date,id,red\n2020-06-01,x,a.tif\n2020-06-01,x,b.tif", "landsat-c2", /line 3: an earlier row has other files/],
])("%j is refused with its cause", async (content, product, message) => {
  await expect(listed({ source: listFile(content), product })).rejects.toThrow(message);
});
