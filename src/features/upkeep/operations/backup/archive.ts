/**
 * A backup is a tar file. Each entry has its SHA-256 in a pax comment, so it is checked before it is used. The last
 * entry, the seal, is a digest of all the names and checksums before it, so none can be lost, added or moved.
 */
import { createHash, type Hash } from "node:crypto";
import { pipeline } from "node:stream/promises";
import { extract, pack } from "tar-stream";
import { codeOf, InputError, messageOf } from "../../../../core/errors.ts";

export interface Entry {
  name: string;
  bytes: Buffer;
}

const SEAL = "seal";

/** An entry is held in memory. A pack or a part of a table is some 16 MB. */
export const LARGEST_ENTRY = 256 * 2 ** 20;

export function damaged(file: string, cause: string): InputError {
  return new InputError(`${file} is damaged or cut short (${cause}): use another copy of the backup.`);
}

export function notABackup(file: string): InputError {
  return new InputError(
    `${file} is not a Leafwatch backup, or its start is damaged: give a file made by \`leafwatch backup\`, unpacked if it was compressed.`,
  );
}

function checksumOf({ name, bytes }: Entry, seal: Hash): string {
  const checksum = `sha256:${createHash("sha256").update(bytes).digest("hex")}`;
  seal.update(`${checksum} ${name}\n`);
  return checksum;
}

/** The bytes of the tar file. An entry is asked for only when the one before it has been taken. */
export async function* writeArchive(entries: AsyncIterable<Entry> | Entry[]): AsyncGenerator<Uint8Array, void> {
  const tar = pack();
  const seal = createHash("sha256");
  const add = (entry: Entry): Promise<void> =>
    new Promise((resolve, reject) => {
      const header = { name: entry.name, mode: 0o600, pax: { comment: checksumOf(entry, seal) } };
      tar.entry(header, entry.bytes, (error) => (error ? reject(error) : resolve())).on("error", reject);
    });
  async function fill(): Promise<void> {
    for await (const entry of entries) {
      if (entry.bytes.length > LARGEST_ENTRY) {
        throw new InputError(
          `${entry.name} is over ${LARGEST_ENTRY} bytes, the most that a backup holds in one entry.`,
        );
      }
      await add(entry);
    }
    await add({ name: SEAL, bytes: Buffer.from(seal.copy().digest("hex")) });
    tar.finalize();
  }
  fill().catch((error) => tar.destroy(error));
  yield* tar as AsyncIterable<Uint8Array>;
}

async function* unpack(input: AsyncIterable<Uint8Array>): AsyncGenerator<Entry & { checksum?: string }, void> {
  const tar = extract();
  // A fault on either side ends the loop below.
  pipeline(input, tar as unknown as NodeJS.WritableStream).catch((error) => tar.destroy(error));
  for await (const entry of tar) {
    const { name, type, size = 0, pax } = entry.header;
    if (type !== "file" || size > LARGEST_ENTRY) {
      throw new Error(`${name} is no file of a backup`);
    }
    const chunks: Uint8Array[] = [];
    for await (const chunk of entry) {
      chunks.push(chunk as Uint8Array);
    }
    yield { name, bytes: Buffer.concat(chunks), checksum: (pax as { comment?: string } | null)?.comment };
  }
}

/** Gives checked entries, and rejects unless the archive ends with its seal. `file` is its name in messages. */
export async function* readArchive(input: AsyncIterable<Uint8Array>, file: string): AsyncGenerator<Entry, void> {
  const seal = createHash("sha256");
  let begun = false;
  let sealed = false;
  try {
    for await (const { checksum, ...entry } of unpack(input)) {
      sealed = entry.name === SEAL && entry.bytes.toString() === seal.copy().digest("hex");
      if (checksumOf(entry, seal) !== checksum) {
        throw new Error(`${entry.name} fails its checksum`);
      }
      begun = true;
      if (entry.name !== SEAL) {
        yield entry;
      }
    }
    if (!sealed) {
      throw new Error("some of its entries are missing");
    }
  } catch (error) {
    if (codeOf(error)?.match(/^E[A-Z]+$/)) {
      throw new InputError(`Cannot read ${file} (${messageOf(error)}): check the path, and who may read it.`);
    }
    throw begun ? damaged(file, messageOf(error)) : notABackup(file);
  }
}
