/**
 * Elects one supervisor for a data folder. The lock is a listening socket, so the kernel says whether its holder lives,
 * and no process id is trusted. The socket has a name that is never used again, inside the folder `keeper`. So a dead
 * holder's socket can be removed without a race, and a rename onto `keeper` succeeds only while that is absent or
 * empty.
 */
import { once } from "node:events";
import { chownSync, mkdtempSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import type { Server, Socket } from "node:net";
import { basename, join } from "node:path";
import { codeOf } from "../../../core/errors.ts";
import { reach, reachIn, shortPathTo } from "./socket.ts";

/** Every release uses this name, so that two of them on one data folder share one server. */
const LOCK_FOLDER = "keeper";

/** A connection to the living supervisor, if there is one. Clears away a dead one. */
export async function reachSupervisor(home: string): Promise<Socket | undefined> {
  if (process.platform === "win32") {
    return reach(await pipeOf(home));
  }
  const lock = join(home, LOCK_FOLDER);
  for (const name of namesIn(lock)) {
    const socket = await reachIn(lock, name);
    if (socket) {
      return socket;
    }
    rmSync(join(lock, name), { force: true });
  }
  return undefined;
}

/** Makes `listener` the supervisor. Gives the function that resigns, or undefined if there is a supervisor already. */
export async function takeLock(home: string, listener: Server): Promise<(() => void) | undefined> {
  try {
    return process.platform === "win32" ? await takePipe(home, listener) : await takeFolder(home, listener);
  } catch (error) {
    if (["ENOTEMPTY", "EEXIST", "EADDRINUSE"].includes(codeOf(error) ?? "")) {
      return undefined;
    }
    throw error;
  }
}

async function takeFolder(home: string, listener: Server): Promise<() => void> {
  const bid = mkdtempSync(join(home, "bid-"));
  const name = basename(bid);
  const short = shortPathTo(bid);
  try {
    await once(listener.listen(join(short.path, name)), "listening");
    if (process.getuid?.() === 0) {
      // Root may be working in another user's data folder, and must not lock that user out.
      const { uid, gid } = statSync(home);
      chownSync(bid, uid, gid);
      chownSync(join(bid, name), uid, gid);
    }
    renameSync(bid, join(home, LOCK_FOLDER));
    return () => rmSync(join(home, LOCK_FOLDER, name), { force: true });
  } finally {
    short.close();
    rmSync(bid, { recursive: true, force: true });
  }
}

/** A named pipe has one owner, and goes when its owner dies. */
async function takePipe(home: string, listener: Server): Promise<() => void> {
  await once(listener.listen(await pipeOf(home)), "listening");
  return () => listener.close();
}

async function pipeOf(home: string): Promise<string> {
  const { createHash } = await import("node:crypto");
  return `\\\\.\\pipe\\leafwatch-${createHash("sha256").update(home.toLowerCase()).digest("hex")}`;
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    if (codeOf(error) === "ENOENT") {
      return [];
    }
    throw error;
  }
}
