import { spawn } from "node:child_process";
import { parse } from "csv-parse/sync";
import { onTestFinished } from "vitest";
import { packagePath } from "../../src/io/package-root.ts";

const OWN_SETTINGS = /^(LEAFWATCH_|KAFKA_|DATABASE_URL$)/;

/** Runs the built `leafwatch` command as a user would, with these settings and none from outside the test. */
export function commandWith(settings: Record<string, string>) {
  const inherited = Object.entries(process.env).filter(([name]) => !OWN_SETTINGS.test(name));
  const env = { ...Object.fromEntries(inherited), LEAFWATCH_THREADS: "1", ...settings };

  /** Starts a command. It is killed when the test ends, if it is still running. */
  function start(...args: string[]) {
    const child = spawn(process.execPath, [packagePath("dist/src/cli/main.js"), ...args], { env });
    const output = { stdout: "", stderr: "" };
    child.stdout.setEncoding("utf8").on("data", (text) => {
      output.stdout += text;
    });
    child.stderr.setEncoding("utf8").on("data", (text) => {
      output.stderr += text;
    });
    const ended = new Promise<{ status: number | null } & typeof output>((resolve) =>
      child.on("close", (status) => resolve({ status, ...output })),
    );
    onTestFinished(async () => {
      child.kill("SIGKILL");
      await ended;
    });
    /** Waits for text on standard error, and gives the match. */
    const says = (pattern: RegExp) =>
      new Promise<RegExpMatchArray>((resolve, reject) => {
        const look = () => {
          const match = output.stderr.match(pattern);
          return match && resolve(match);
        };
        child.stderr.on("data", look);
        ended.then(() => reject(new Error(`leafwatch ${args[0]} ended without saying ${pattern}:\n${output.stderr}`)));
        look();
      });
    return { child, output, ended, says };
  }

  /** Runs a command that should succeed, and gives its standard output. */
  async function run(...args: string[]) {
    const { status, stdout, stderr } = await start(...args).ended;
    if (status !== 0) {
      throw new Error(`leafwatch ${args.join(" ")} exited ${status}:\n${stderr}`);
    }
    return stdout;
  }

  return {
    start,
    run,
    /** Runs a command that may fail. */
    attempt: (...args: string[]) => start(...args).ended,
    json: async (...args: string[]) => JSON.parse(await run(...args, "--format", "json")),
    csv: async (...args: string[]) => parse(await run(...args, "--format", "csv"), { columns: true }),
  };
}
