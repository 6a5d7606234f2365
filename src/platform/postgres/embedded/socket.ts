import { closeSync, existsSync, mkdtempSync, openSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { connect, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { codeOf } from "../../../core/errors.ts";

/** A socket's path holds 103 bytes on macOS and 107 on Linux. This leaves room for the socket's own name. */
const LONGEST_FOLDER_BYTES = 80;

/** What connecting gives when the listener is dead or going, or a copy has made a plain file of its socket. */
const NOBODY_LISTENS = ["ECONNREFUSED", "ECONNRESET", "ENOENT", "ENOTSOCK"];

export interface ShortPath {
  path: string;
  close(): void;
}

/** A name for the folder that is short enough to hold sockets, until it is closed. */
export function shortPathTo(folder: string): ShortPath {
  if (Buffer.byteLength(folder) <= LONGEST_FOLDER_BYTES) {
    return { path: folder, close: () => {} };
  }
  if (existsSync("/proc/self/fd")) {
    const descriptor = openSync(folder, "r");
    return { path: `${realpathSync("/proc/self")}/fd/${descriptor}`, close: () => closeSync(descriptor) };
  }
  const holder = mkdtempSync(join(tmpdir(), "leafwatch-"));
  symlinkSync(folder, join(holder, "to"));
  return { path: join(holder, "to"), close: () => rmSync(holder, { recursive: true, force: true }) };
}

/** A connection to a socket or named pipe, or undefined if nobody listens there. */
export function reach(address: string): Promise<Socket | undefined> {
  return new Promise((resolve, reject) => {
    const socket = connect(address, () => resolve(socket));
    socket.on("error", (error) => (NOBODY_LISTENS.includes(codeOf(error) ?? "") ? resolve(undefined) : reject(error)));
  });
}

/** The same, for a socket in a folder whose path may be of any length. */
export async function reachIn(folder: string, name: string): Promise<Socket | undefined> {
  const short = shortPathTo(folder);
  try {
    return await reach(join(short.path, name));
  } finally {
    short.close();
  }
}
