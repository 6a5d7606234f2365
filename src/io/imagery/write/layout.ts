import { type Grid, TILE_SIZE } from "../../../core/geo/grid.ts";
import type { Colour } from "../../../core/raster/palette.ts";
import { ascii, type Field, longs, shorts, wideLongs } from "./directory.ts";
import { georeferenceFields } from "./georeference.ts";

/** `format` is TIFF's SampleFormat: unsigned, signed or floating point. */
export const SAMPLE_TYPES = {
  uint8: { array: Uint8Array, format: 1 },
  int16: { array: Int16Array, format: 2 },
  uint16: { array: Uint16Array, format: 1 },
  int32: { array: Int32Array, format: 2 },
  uint32: { array: Uint32Array, format: 1 },
  float32: { array: Float32Array, format: 3 },
} as const;

interface Content {
  type: keyof typeof SAMPLE_TYPES;
  /** 1 unless given. */
  bands?: number;
  noData?: number;
  /** Anchors the file at pixel centres, as Landsat's are. The pixels lie in the same place either way. */
  pixelIsPoint?: boolean;
  /** A name for each band. */
  descriptions?: string[];
  metadata?: Record<string, string>;
  /** What a value is multiplied by to give the quantity, such as 0.0001. GDAL and QGIS apply it. */
  scale?: number;
  /** The colour of each value from 0 up, for one band of `uint8` or `uint16`. */
  palette?: readonly Colour[];
  /** The first three bands are red, green and blue. */
  rgb?: boolean;
  /** zlib's level, from 1 (fast) to 9 (small). */
  level?: number;
  /** Noise holds no repeats, so looking only for runs packs it as small, and faster. */
  noisy?: boolean;
}

/** A `grid`, or only a size for an image that has no place on Earth. */
export type GeoTiffLayout = Content & ({ grid: Grid } | { grid?: undefined; width: number; height: number });

const TAG = {
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  samplesPerPixel: 277,
  planarConfiguration: 284,
  predictor: 317,
  colourMap: 320,
  tileWidth: 322,
  tileLength: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  extraSamples: 338,
  sampleFormat: 339,
  gdalMetadata: 42112,
  gdalNoData: 42113,
};
const DEFLATE = 8;
const PHOTOMETRIC = { grey: 1, rgb: 2, palette: 3 };
const PLANAR = { interleaved: 1, separate: 2 };
const PREDICTOR = { horizontal: 2, floatingPoint: 3 };

function escapeXml(text: string): string {
  const entities: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
  return text.replace(/[&<>"]/g, (character) => entities[character]).replace(/\p{Cc}/gu, " ");
}

function metadataFields({ metadata = {}, descriptions = [], scale, bands = 1 }: GeoTiffLayout): Field[] {
  // GDAL escapes a value twice, and so unescapes it twice.
  const item = (name: string, value: string, attributes: string = ""): string =>
    `<Item name="${escapeXml(name)}"${attributes}>${escapeXml(escapeXml(value))}</Item>`;
  const bandItems = (role: string, values: string[]): string[] =>
    values.map((value, band) => item(role.toUpperCase(), value, ` sample="${band}" role="${role}"`));
  const items = [
    ...Object.entries(metadata).map(([name, value]) => item(name, value)),
    ...bandItems("description", descriptions),
    ...bandItems("scale", scale === undefined ? [] : Array(bands).fill(String(scale))),
  ];
  return items.length > 0 ? [ascii(TAG.gdalMetadata, `<GDALMetadata>${items.join("")}</GDALMetadata>`)] : [];
}

function colourFields({ palette, rgb, bands = 1, type }: GeoTiffLayout): Field[] {
  if (palette) {
    if (bands !== 1 || (type !== "uint8" && type !== "uint16")) {
      throw new Error("A palette needs one band of uint8 or uint16.");
    }
    const length = type === "uint8" ? 2 ** 8 : 2 ** 16;
    const channel = (index: number): number[] => Array.from({ length }, (_, at) => (palette[at]?.[index] ?? 0) * 257);
    return [shorts(TAG.photometric, [PHOTOMETRIC.palette]), shorts(TAG.colourMap, [0, 1, 2].flatMap(channel))];
  }
  const extra = bands - (rgb ? 3 : 1);
  return [
    shorts(TAG.photometric, [rgb ? PHOTOMETRIC.rgb : PHOTOMETRIC.grey]),
    ...(extra > 0 ? [shorts(TAG.extraSamples, Array(extra).fill(0))] : []),
  ];
}

/** Every field but those that say where the blocks lie. */
export function layoutFields(layout: GeoTiffLayout): Field[] {
  const { width, height } = layout.grid ? layout.grid : layout;
  const { bands = 1, noData, type } = layout;
  return [
    longs(TAG.width, [width]),
    longs(TAG.height, [height]),
    shorts(TAG.bitsPerSample, Array(bands).fill(SAMPLE_TYPES[type].array.BYTES_PER_ELEMENT * 8)),
    shorts(TAG.sampleFormat, Array(bands).fill(SAMPLE_TYPES[type].format)),
    shorts(TAG.samplesPerPixel, [bands]),
    shorts(TAG.planarConfiguration, [bands > 1 ? PLANAR.separate : PLANAR.interleaved]),
    shorts(TAG.compression, [DEFLATE]),
    shorts(TAG.predictor, [type === "float32" ? PREDICTOR.floatingPoint : PREDICTOR.horizontal]),
    shorts(TAG.tileWidth, [TILE_SIZE]),
    shorts(TAG.tileLength, [TILE_SIZE]),
    ...colourFields(layout),
    ...metadataFields(layout),
    ...(noData === undefined ? [] : [ascii(TAG.gdalNoData, String(noData).toLowerCase())]),
    ...(layout.grid ? georeferenceFields(layout.grid, layout.pixelIsPoint ?? false) : []),
  ];
}

export function blockFields(offsets: number[], sizes: number[], big: boolean): Field[] {
  return [(big ? wideLongs : longs)(TAG.tileOffsets, offsets), longs(TAG.tileByteCounts, sizes)];
}
