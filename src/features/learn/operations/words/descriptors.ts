/** The reduced descriptors as Parquet: a row for each keypoint, with its image's path and label. */
import { Readable } from "node:stream";
import { ByteWriter, type ColumnSource, ParquetWriter, schemaFromColumnData } from "hyparquet-writer";
import { InputError, messageOf } from "../../../../core/errors.ts";
import { inBatches } from "../../../../core/groups.ts";
import { COMPONENTS } from "../../../../core/learn/chip.ts";
import { reduceDescriptors, type Vocabulary } from "../../../../core/learn/words.ts";
import { splitS3 } from "../../../../io/net/url.ts";
import { writeWhole } from "../../../../io/output-file.ts";
import type { WorkContext } from "./images.ts";
import type { Collection } from "./train.ts";

/** At most 64,000 rows, or 5 MB. */
const IMAGES_IN_GROUP = 128;

async function columnsOf(
  { images, classes, truth, spool }: Collection,
  vocabulary: Vocabulary,
  rows: number[],
): Promise<ColumnSource[]> {
  const parts = (await Promise.all(rows.map(spool.read))).map(
    ({ descriptors }) => reduceDescriptors(vocabulary, descriptors).values,
  );
  const owners = parts.flatMap((part, at) => new Array<number>(part.length / COMPONENTS).fill(rows[at]));
  const values = new Float32Array(owners.length * COMPONENTS);
  let size = 0;
  for (const part of parts) {
    values.set(part, size);
    size += part.length;
  }
  // Measurements neither repeat nor compress, and trying takes most of the time.
  const component = (place: number): ColumnSource => ({
    name: `pc${place + 1}`,
    data: new Float32Array(owners.length).map((_, row) => values[row * COMPONENTS + place]),
    type: "FLOAT",
    nullable: false,
    encoding: "PLAIN",
    codec: "UNCOMPRESSED",
  });
  return [
    { name: "path", data: owners.map((row) => images[row].href), type: "STRING", nullable: false },
    { name: "label", data: owners.map((row) => classes[truth[row]]), type: "STRING", nullable: false },
    ...Array.from({ length: COMPONENTS }, (_, place) => component(place)),
  ];
}

async function* parquetChunks(
  collection: Collection,
  vocabulary: Vocabulary,
  progress: WorkContext["progress"],
): AsyncGenerator<Uint8Array> {
  const writer = new ByteWriter();
  const schema = schemaFromColumnData({ columnData: await columnsOf(collection, vocabulary, []) });
  const parquet = new ParquetWriter({ writer, schema, statistics: false });
  for (const rows of inBatches([...collection.images.keys()], IMAGES_IN_GROUP)) {
    progress(`Writing descriptors: ${Math.floor((100 * rows[0]) / collection.images.length)}%`);
    await parquet.write({ columnData: await columnsOf(collection, vocabulary, rows), rowGroupSize: Infinity });
    yield writer.getBytes().slice();
    // This empties the buffer. The writer counts its place in the file apart from that.
    writer.index = 0;
  }
  await parquet.finish();
  yield writer.getBytes();
}

async function upload(url: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
  const { quietS3Client } = await import("../../../../io/net/aws.ts");
  const { Upload } = await import("@aws-sdk/lib-storage");
  const { s3Settings } = await import("../../../../platform/store/s3-settings.ts");
  const client = quietS3Client(s3Settings(url, process.env).config);
  const { bucket, key } = splitS3(url);
  try {
    await new Upload({
      client,
      params: { Bucket: bucket, Key: key, Body: Readable.from(chunks, { objectMode: false }) },
    }).done();
  } catch (thrown) {
    throw new InputError(`${url} cannot be written (${messageOf(thrown)}). Check the bucket and the credentials.`);
  } finally {
    client.destroy();
  }
}

/** `place` is a file or an `s3://` address. */
export function writeDescriptors(
  place: string,
  collection: Collection,
  vocabulary: Vocabulary,
  { progress }: WorkContext,
): Promise<void> {
  const chunks = parquetChunks(collection, vocabulary, progress);
  return place.startsWith("s3://") ? upload(place, chunks) : writeWhole(place, chunks);
}
