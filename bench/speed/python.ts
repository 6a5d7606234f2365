import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../src/package-root.ts";

const FOLDER = packagePath(".cache", "bench-python");
const REQUIREMENTS = packagePath("bench", "requirements.txt");

/** The Python that has the peers: that of the PYTHON setting, or one that is set up the first time. */
export function peerPython(): string {
  if (process.env.PYTHON) {
    return process.env.PYTHON;
  }
  const windows = process.platform === "win32";
  const python = join(FOLDER, windows ? "Scripts" : "bin", "python");
  const installed = join(FOLDER, "requirements.txt");
  const wanted = readFileSync(REQUIREMENTS, "utf8");
  if (!existsSync(installed) || readFileSync(installed, "utf8") !== wanted) {
    console.error(`Installing the Python peers in ${FOLDER}`);
    execFileSync(windows ? "python" : "python3", ["-m", "venv", FOLDER], { stdio: "inherit" });
    execFileSync(python, ["-m", "pip", "install", "--quiet", "--requirement", REQUIREMENTS], { stdio: "inherit" });
    writeFileSync(installed, wanted);
  }
  return python;
}
