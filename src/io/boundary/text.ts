import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { InputError } from "../../core/errors.ts";
import { excerpt, type Reading } from "./reading.ts";

/** An encoding as .cpg files and people name it: "1252", "ANSI 1251", "88591", "UTF-8". */
function knownEncoding(label: string): string | undefined {
  const name = label
    .trim()
    .replace(/^(ANSI|OEM)\s*/i, "")
    .replace(/^8859-?/, "iso-8859-")
    .replace(/^(cp)?65001$/i, "utf8");
  return iconv.encodingExists(name) ? name : undefined;
}

/** The encoding of `bytes`: the user's choice, else the declared one, else UTF-8 if they are valid as that. */
export function chooseEncoding(bytes: Uint8Array, declared: string | undefined, reading: Reading): string {
  const { encoding } = reading.options;
  const chosen = knownEncoding(encoding ?? declared ?? "");
  if (encoding !== undefined && !chosen) {
    throw new InputError(`--encoding ${excerpt(encoding)} is unknown. Try a name such as utf-8, windows-1258 or gbk.`);
  }
  if (chosen && (encoding !== undefined || !/^utf/i.test(chosen))) {
    return chosen;
  }
  if (isUtf8(bytes) || (chosen && isMostlyUtf8(bytes))) {
    return "utf8";
  }
  reading.warn("its text is not UTF-8, and was read as Windows-1252. If names look wrong, give --encoding.");
  return "windows-1252";
}

/** A field of fixed width may cut a name in the middle of a character. */
function isMostlyUtf8(bytes: Uint8Array): boolean {
  return /[\u0080-\ufffc]/.test(decode(bytes, "utf8"));
}

export function decode(bytes: Uint8Array, encoding: string): string {
  return iconv.decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), encoding);
}

/** Every format here begins with ASCII, so UTF-16 shows by its zeros even without a byte-order mark. */
function markedEncoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) {
    return bytes[2] === 0 && bytes[3] === 0 ? "utf32le" : "utf16le";
  }
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[2] === 0)) {
    return "utf16be";
  }
  if (bytes[1] === 0 && bytes[3] === 0) {
    return "utf16le";
  }
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? "utf8" : undefined;
}

/** A whole text file, without its byte-order mark, end-of-file mark and surrounding space. */
export function decodeText(bytes: Uint8Array, reading: Reading): string {
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(decode(bytes.subarray(0, 200), "latin1"))?.[1];
  const text = decode(bytes, markedEncoding(bytes) ?? chooseEncoding(bytes, declared, reading)).trim();
  return text.endsWith("\x1a") ? text.slice(0, -1).trim() : text;
}
