import { type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";

/** Distinct ports that are free now. */
export async function freePorts(count: number) {
  const listeners = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(listeners.map((listener) => once(listener, "listening")));
  const ports = listeners.map((listener) => (listener.address() as AddressInfo).port);
  await Promise.all(listeners.map((listener) => once(listener.close(), "close")));
  return ports;
}

/** Starts a program and waits until it prints `ready`. Gives the function that ends it. */
export async function startProgram(program: string, args: string[], ready: string, options: SpawnOptions = {}) {
  const child = spawn(program, args, { ...options, stdio: ["ignore", "pipe", "pipe"] });
  const kill = () => child.kill("SIGKILL");
  process.on("exit", kill);
  const closed = new Promise((resolve) => child.on("close", resolve)).then(() => process.off("exit", kill));
  let output = "";
  await new Promise<void>((resolve, reject) => {
    const read = (chunk: Buffer) => {
      output = output.slice(-4000) + chunk;
      if (output.includes(ready)) {
        resolve();
      }
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    child.on("error", reject);
    child.on("close", () => reject(new Error(`${program} ended before it was ready:\n${output}`)));
  });
  return async (signal: NodeJS.Signals = "SIGKILL") => {
    child.kill(signal);
    await closed;
  };
}
