import { createReadStream } from "node:fs";
import { gunzipSync } from "node:zlib";
import { codeOf, InputError, messageOf, UsageError } from "../../core/errors.ts";

/** A table is held in memory, at about ten times its size on disk. */
const MOST_MEGABYTES = 100;
const MOST_BYTES = MOST_MEGABYTES * 1e6;

const SAVE_AS_CSV = 'Save the sheet as "CSV UTF-8", and give that file.';

/** Formats that people take for tables, by their first bytes. */
const OTHER_FORMATS: [RegExp, string][] = [
  [/^PK.*(?:Content_Types|xl\/|_rels\/|docProps|opendocument)/s, `is a workbook (.xlsx or .ods). ${SAVE_AS_CSV}`],
  [/^PK\p{Cc}\p{Cc}/u, "is a ZIP archive. Unpack it, and give the CSV file inside."],
  [/^\xd0\xcf.\xe0/, `is an Excel workbook (.xls). ${SAVE_AS_CSV}`],
  [/^PAR1\p{Cc}/u, "is a Parquet file. Export it as CSV."],
  [/^(?:II[*+]\0|MM\0[*+]|\x89PNG|\xff\xd8\xff|%PDF-)/, "is an image or a document, not a table. Give a CSV file."],
  [/^\s*<(?:!doctype|html|\?xml)/i, "is a web page or XML, not a table. If it was a download, fetch it again as CSV."],
  [/^\s*(?:\[\s*[[{]|\{\s*")/, "is JSON, not a table. Export it as CSV."],
];

const READ_FAULTS: Record<string, string> = {
  ENOENT: "does not exist. Check the path.",
  ENOTDIR: "does not exist. Check the path.",
  EISDIR: "is a folder. Give a CSV file.",
  EACCES: "cannot be read, as permission was denied. Check who owns it.",
};

export function tooLarge(name: string, limit: string): InputError {
  return new InputError(`${name} is past the limit of ${limit} for a table. Split it, or drop what is not needed.`);
}

/** The bytes of a file, or of standard input for `-`. */
export async function readBytes(path: string, name: string): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of path === "-" ? process.stdin : createReadStream(path, { highWaterMark: 2 ** 20 })) {
      size += chunk.length;
      if (size > MOST_BYTES) {
        throw tooLarge(name, `${MOST_MEGABYTES} MB`);
      }
      chunks.push(chunk);
    }
  } catch (thrown) {
    const fault = READ_FAULTS[codeOf(thrown) ?? ""];
    throw fault ? new InputError(`${name} ${fault}`) : thrown;
  }
  return Buffer.concat(chunks);
}

function unpack(bytes: Uint8Array, name: string): Uint8Array {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) {
    return bytes;
  }
  try {
    return gunzipSync(bytes, { maxOutputLength: MOST_BYTES });
  } catch (thrown) {
    throw codeOf(thrown) === "ERR_BUFFER_TOO_LARGE"
      ? tooLarge(name, `${MOST_MEGABYTES} MB, unpacked,`)
      : new InputError(`${name} is a damaged gzip file (${messageOf(thrown)}). Download or pack it again.`);
  }
}

/** A byte-order mark, or else the zero bytes that digits and separators have in UTF-16. */
function markedEncoding(start: string): string | undefined {
  const zeros = (parity: number): number => [...start].filter((byte, at) => byte === "\0" && at % 2 === parity).length;
  if (start.startsWith("\xef\xbb\xbf")) {
    return "utf-8";
  }
  if (start.startsWith("\xff\xfe") || zeros(1) > 4 * zeros(0) + start.length / 10) {
    return "utf-16le";
  }
  return start.startsWith("\xfe\xff") || zeros(0) > 4 * zeros(1) + start.length / 10 ? "utf-16be" : undefined;
}

/** Undefined if the bytes are not text in that encoding. */
function decodeAs(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Unless it streams, Node 20 decodes Windows-1252 as Latin-1, which lacks the euro sign, dashes and curly quotes.
    return encoding === "utf-8" ? decoder.decode(bytes) : decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (thrown) {
    if (codeOf(thrown) === "ERR_ENCODING_NOT_SUPPORTED") {
      throw new UsageError(`--encoding ${encoding} is not known. Try utf-8, windows-1252, windows-1251, gbk or sjis.`);
    }
    return undefined;
  }
}

/** Text whose lines all end in `\n`. What the file marks of its own encoding wins over `encoding`. */
export function decodeText(packed: Uint8Array, name: string, encoding?: string): { text: string; notes: string[] } {
  const bytes = unpack(packed, name);
  const start = String.fromCharCode(...bytes.subarray(0, 1024));
  const otherFormat = OTHER_FORMATS.find(([signature]) => signature.test(start));
  if (otherFormat) {
    throw new InputError(`${name} ${otherFormat[1]}`);
  }
  const stated = markedEncoding(start) ?? encoding;
  const notes: string[] = [];
  let text = decodeAs(bytes, stated ?? "utf-8");
  if (text === undefined && stated === undefined) {
    text = decodeAs(bytes, "windows-1252");
    notes.push("The file is not UTF-8, and was read as Windows-1252. If names look wrong, give --encoding.");
  }
  if (text === undefined || text.includes("\0")) {
    const cause = text === undefined ? `is not valid ${stated}` : "holds binary data, not text";
    throw new InputError(`${name} ${cause}. ${SAVE_AS_CSV}`);
  }
  // Python on Windows doubles the carriage return, and files joined end to end keep their byte-order marks.
  return { text: text.replace(/\r\r\n|\r\n?/g, "\n").replaceAll("\ufeff", ""), notes };
}
