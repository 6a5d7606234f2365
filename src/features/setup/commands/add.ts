import { existsSync } from "node:fs";
import { isAbsolute } from "node:path";
import { type Command, Option } from "commander";
import type { Sensitivity } from "../../../core/change/pixel/detector.ts";
import { InputError, UsageError } from "../../../core/errors.ts";
import type { Boundary } from "../../../core/geo/geometry.ts";
import type { Day } from "../../../core/week.ts";
import { counted } from "../../../core/wording.ts";
import { boundaryOfBbox } from "../../../io/boundary/bbox.ts";
import { type BoundaryOptions, readBoundary } from "../../../io/boundary/read.ts";
import { describeDates, productsOf } from "../../../io/catalog/file-listing.ts";
import type { SourceSettings } from "../../../io/catalog/source.ts";
import { readProductFile } from "../../../io/imagery/product-file.ts";
import { withQueriesHidden } from "../../../io/net/url.ts";
import { addDateRange, examples } from "../../../platform/terminal/options.ts";
import { printNote, shellWord, showProgress } from "../../../platform/terminal/output.ts";
import { withDatabase } from "../../../platform/terminal/session.ts";
import type { SourceSurvey } from "../../ingest/operations/check-source.ts";
import { PRESET_NAMES, sourceSettings } from "../../ingest/operations/source-settings.ts";
import { minAreaOption, sensitivityOption } from "../../regions/commands/options.ts";
import { type Added, addRegion } from "../operations/add.ts";

interface AddOptions extends BoundaryOptions {
  boundary?: string;
  bbox?: string;
  source: string;
  product?: string;
  from?: Day;
  to?: Day;
  schedule?: string;
  requesterPays?: boolean;
  unsigned?: boolean;
  endpoint?: string;
  sensitivity?: Sensitivity;
  minArea?: number;
  objects: boolean;
  infrared: boolean;
  check: boolean;
}

async function boundaryOf(options: AddOptions): Promise<Boundary | undefined> {
  if (options.boundary === undefined) {
    if (options.zoneField !== undefined) {
      throw new UsageError("--zone-field names an attribute of the boundary file, so it needs --boundary.");
    }
    return options.bbox === undefined ? undefined : boundaryOfBbox(options.bbox);
  }
  const { zoneField, layer, crs, encoding } = options;
  const { boundary, warnings } = await readBoundary(options.boundary, { zoneField, layer, crs, encoding });
  for (const warning of warnings) {
    printNote(`warning: ${warning}`);
  }
  return boundary;
}

async function sourceOf(options: AddOptions): Promise<SourceSettings> {
  const { source, from, to, schedule, requesterPays, unsigned, endpoint } = options;
  const product =
    options.product && /\.json$/i.test(options.product) ? await readProductFile(options.product) : options.product;
  const settings = sourceSettings({ source, product, from, to, schedule, requesterPays, unsigned, endpoint });
  if (options.check && /^[\w-]+$/.test(source) && isAbsolute(settings.location) && !existsSync(source)) {
    throw new InputError(`"${source}" is neither a folder here nor a preset. The presets are ${PRESET_NAMES}.`);
  }
  return settings;
}

function reportSurvey(survey: SourceSurvey, source: SourceSettings, hectares: number): void {
  const titles = survey.products.map((product) => product.title).join(" and ");
  printNote(
    survey.sample
      ? `Found ${titles}, such as a granule of ${survey.last}. All are taken ${describeDates(source)}.`
      : `Found ${counted(survey.granules, "granule")} of ${titles}, from ${survey.first} to ${survey.last}.`,
  );
  if (survey.pixelHectares && hectares < survey.pixelHectares) {
    const size = Number(survey.pixelHectares.toPrecision(3));
    printNote(`note: the region is under one pixel (${size} ha), so its NDVI is that of the ground around it too.`);
  }
}

function report({ region, isNew, source, survey }: Added, zones: number): void {
  const area = `${region.hectares.toLocaleString("en", { maximumFractionDigits: region.hectares < 100 ? 2 : 0 })} ha`;
  const size = zones > 0 ? `${area} in ${counted(zones, "zone")}` : area;
  printNote(
    isNew
      ? `Added "${region.name}": ${size}.`
      : `"${region.name}" now has the source ${withQueriesHidden(source.location)}.`,
  );
  if (survey) {
    reportSurvey(survey, source, region.hectares);
  }
  const products = survey?.products ?? (source.product === null ? [] : productsOf(source));
  for (const note of new Set(products.flatMap((product) => product.note ?? []))) {
    printNote(`note: ${note}`);
  }
  if (region.hectares < 2 * region.minAreaHa) {
    printNote(
      `note: an alert needs ${region.minAreaHa} ha, which is much for this region: see \`leafwatch set ${shellWord(region.name)} --min-area\`.`,
    );
  }
  printNote(
    "Next: `leafwatch run` keeps watch and serves the dashboard; `leafwatch run --once` does the work and exits.",
  );
}

export function define(command: Command): void {
  command
    .summary("record a region and a source of imagery")
    .description(
      "Checks and records a region and a source. It processes nothing. A second add gives the region another source.",
    )
    .argument("<name>", "the region's name")
    .option("--boundary <file>", "GeoJSON, Shapefile, KML, KMZ, GeoPackage or WKT")
    .addOption(
      new Option("--bbox <west,south,east,north>", "a box in degrees, in place of a boundary").conflicts("boundary"),
    )
    .requiredOption(
      "--source <source>",
      `a preset (${PRESET_NAMES}), a folder, an s3:// prefix, a STAC collection or catalog, or a scene list`,
    )
    .option("--product <id|file.json>", "take only this product, or your own (default: all that the file names show)");
  addDateRange(command, "date to take")
    .option("--zone-field <attribute>", "split the region into zones by this attribute of the boundary")
    .option("--layer <name>", "the layer to take from a boundary file that has several")
    .option("--crs <code>", "the boundary's projection, such as EPSG:32648, if its file names none")
    .option("--encoding <name>", "the boundary's code page, such as windows-1250, if its file names none")
    .option("--schedule <cron>", "when to look for new granules, in UTC (default: every minute, or hourly if remote)")
    .option("--requester-pays", "agree to pay Amazon for reading a requester-pays bucket")
    .option("--endpoint <url>", "an S3 server other than Amazon's")
    .option("--unsigned", "never send credentials to S3 or Earthdata")
    .addOption(sensitivityOption())
    .addOption(minAreaOption("the smallest patch that makes an alert (default: 0.5)"))
    .option("--no-objects", "do not segment the imagery into objects")
    .option("--no-infrared", "store only NDVI, and do not download the short-wave band")
    .option("--no-check", "take the source even if it has no granule over the region yet")
    .action(async (name: string, options: AddOptions) => {
      const source = await sourceOf(options);
      const boundary = await boundaryOf(options);
      const settings = {
        sensitivity: options.sensitivity,
        minAreaHa: options.minArea,
        objects: options.objects ? undefined : false,
        infrared: options.infrared ? undefined : false,
      };
      const boundaryName = options.boundary ?? (options.bbox ? "--bbox" : `the region "${name}"`);
      const request = {
        name,
        boundary,
        boundaryName,
        zoneField: options.zoneField,
        settings,
        source,
        check: options.check,
      };
      showProgress(`Checking ${withQueriesHidden(source.location)}`);
      const added = await withDatabase(command, (database) => addRegion(database, request)).finally(() =>
        showProgress(""),
      );
      report(added, boundary?.zones.length ?? 0);
    });
  examples(command, [
    "add farm --boundary farm.kml --source landsat",
    "add farm --boundary farm.geojson --source ~/imagery/landsat",
    "add province --boundary districts.shp --zone-field NAME --source ~/imagery/modis --from 2013 --to 2015",
    "add valley --bbox=-123.31,46.85,-123.25,46.89 --source ./scenes",
    "add farm --source https://earth-search.aws.element84.com/v1/collections/sentinel-2-l2a",
    "add farm --source s3://usgs-landsat --requester-pays",
    "add farm --source ~/flights --product drone.json",
  ]);
}
