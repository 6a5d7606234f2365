import { isUtf8 } from "node:buffer";
import { buffer } from "node:stream/consumers";
import { crc32 } from "node:zlib";
import { type Entry, fromBufferPromise, type ZipFile } from "yauzl";
import { InputError, messageOf } from "../../core/errors.ts";
import { type Bundle, checkSize, damaged } from "./reading.ts";
import { decode } from "./text.ts";

/** A KMZ may hold a picture for each placemark. */
const MAX_ENTRIES = 20_000;

const [STORED, DEFLATED] = [0, 8];

function asDamage(thrown: unknown): never {
  throw thrown instanceof InputError ? thrown : damaged("as a zip archive", messageOf(thrown).split(". ")[0]);
}

async function listEntries(archive: ZipFile): Promise<Map<string, Entry>> {
  if (archive.entryCount > MAX_ENTRIES) {
    throw new InputError(`it holds more than ${MAX_ENTRIES.toLocaleString("en")} files. Zip only the boundary.`);
  }
  const entries = new Map<string, Entry>();
  for await (const entry of archive.eachEntry()) {
    const name = decode(entry.fileNameRaw, isUtf8(entry.fileNameRaw) ? "utf8" : "cp437");
    entries.set(name.replaceAll("\\", "/"), entry);
  }
  return entries;
}

async function unpack(archive: ZipFile, entry: Entry): Promise<Buffer> {
  if (entry.isEncrypted() || ![STORED, DEFLATED].includes(entry.compressionMethod)) {
    throw new InputError("it has a password or an unusual compression. Unzip it, and give the file inside.");
  }
  // The stream fails as soon as it passes the size that the entry declares, so a false size gains nothing.
  const bytes = await buffer(await archive.openReadStreamPromise(entry));
  if (crc32(bytes) !== entry.crc32) {
    throw new Error("a file in it fails its checksum");
  }
  return bytes;
}

/** Only the files that are asked for are unpacked, in memory, and within the limit on size all together. */
export async function openZip(bytes: Buffer): Promise<Bundle> {
  const archive = await fromBufferPromise(bytes, { decodeStrings: false }).catch(asDamage);
  const entries = await listEntries(archive).catch(asDamage);
  const unpacked = new Map<string, Buffer>();
  let size = 0;
  const read = async (name: string): Promise<Buffer> => {
    const entry = entries.get(name) as Entry;
    size += unpacked.has(name) ? 0 : entry.uncompressedSize;
    checkSize(size);
    const content = unpacked.get(name) ?? (await unpack(archive, entry).catch(asDamage));
    unpacked.set(name, content);
    return content;
  };
  return { names: [...entries.keys()], read };
}
