import { close, closeSync, constants, fstat, fstatSync, open, openSync, read, readSync, type Stats } from "node:fs";
import { promisify } from "node:util";
import { isMainThread } from "node:worker_threads";
import { acquireBuffer } from "../../core/buffer-pool.ts";
import { codeOf, DeniedError, InputError, messageOf, TransientError } from "../../core/errors.ts";
import type { ByteRange, ByteSource } from "./byte-source.ts";
import { readJoined } from "./joined-ranges.ts";

interface FileCalls {
  open(path: string, flags: number): number | Promise<number>;
  stat(file: number): Stats | Promise<Stats>;
  read(file: number, into: Uint8Array, start: number, length: number, offset: number): number | Promise<number>;
  close(file: number): void | Promise<void>;
}

const readAsync = promisify(read);

const NON_BLOCKING: FileCalls = {
  open: promisify(open),
  stat: promisify(fstat),
  read: async (...parameters) => (await readAsync(...parameters)).bytesRead,
  close: promisify(close),
};

/** A worker thread has nothing else to do meanwhile, and a trip through the thread pool costs more than a read. */
const BLOCKING: FileCalls = { open: openSync, stat: fstatSync, read: readSync, close: closeSync };

/** Reading across a gap of one page is cheaper than another call. */
const JOINED_GAP = 4096;

const LASTING_FAULTS: Record<string, string> = {
  ENOENT: "there is no such file. Put it back, or correct the path",
  ENOTDIR: "there is no such file. Put it back, or correct the path",
  EISDIR: "it is a folder, not a file",
  EACCES: "permission was denied. Let this user read it",
  EPERM: "permission was denied. Let this user read it",
  ELOOP: "it is a link that leads back to itself",
  ENAMETOOLONG: "its path is too long",
  ERR_INVALID_ARG_VALUE: "that is not a valid path",
};

/** A drive is mounted again, or leave is given, with no change in the file that a poll could see. */
const DENIALS = ["ENOENT", "EACCES", "EPERM"];

/** Any other fault of the system, such as too many open files or a failing network disk, may pass. */
export function fileFault(path: string, thrown: unknown): Error {
  if (thrown instanceof InputError || thrown instanceof TransientError) {
    return thrown;
  }
  const code = codeOf(thrown) ?? "";
  const cause = LASTING_FAULTS[code];
  return cause
    ? new (DENIALS.includes(code) ? DeniedError : InputError)(`${path} cannot be read: ${cause}.`)
    : new TransientError(`${path} cannot be read just now: ${messageOf(thrown)}`);
}

export async function openFileBytes(path: string, headBytes: number): Promise<ByteSource> {
  const calls = isMainThread ? NON_BLOCKING : BLOCKING;
  let file = -1;
  const readOne = async ({ offset, length }: ByteRange): Promise<Uint8Array> => {
    const bytes = length > headBytes ? acquireBuffer(length) : new Uint8Array(length);
    for (let done = 0; done < length; ) {
      const count = await calls.read(file, bytes, done, length - done, offset + done);
      if (count === 0) {
        throw new TransientError(`${path} shrank while it was being read.`);
      }
      done += count;
    }
    return bytes;
  };
  const closeOnce = async (): Promise<void> => {
    const closing = file;
    file = -1;
    try {
      await (closing >= 0 && calls.close(closing));
    } catch {
      // Nothing was written, so nothing is lost.
    }
  };
  try {
    // Without O_NONBLOCK, opening a named pipe would wait for ever.
    file = await calls.open(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const stats = await calls.stat(file);
    if (!stats.isFile()) {
      throw new InputError(`${path} cannot be read: it is not an ordinary file.`);
    }
    return {
      name: path,
      size: stats.size,
      head: await readOne({ offset: 0, length: Math.min(headBytes, stats.size) }),
      read: (ranges) =>
        readJoined(ranges, JOINED_GAP, readOne).catch((thrown) => Promise.reject(fileFault(path, thrown))),
      close: closeOnce,
    };
  } catch (thrown) {
    await closeOnce();
    throw fileFault(path, thrown);
  }
}
