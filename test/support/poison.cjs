/**
 * Preloaded into Leafwatch's processes and threads. While the file that POISON names exists, it holds `HOW TEXT`, and
 * opening an image with TEXT in its path kills the process, loops for ever, or waits in the system for ever.
 */
const fs = require("node:fs");
const { syncBuiltinESMExports } = require("node:module");

const { openSync, readFileSync } = fs;
const { readdir } = fs.promises;

function spin() {
  for (;;) {}
}

const EFFECTS = {
  kill: () => process.kill(process.pid, "SIGKILL"),
  spin,
  // A named pipe that nobody writes to.
  block: () => openSync(`${process.env.POISON}.pipe`, "r"),
};

function poison() {
  try {
    return readFileSync(process.env.POISON, "utf8").split(" ");
  } catch {
    return [];
  }
}

fs.openSync = (path, ...rest) => {
  const [how, text] = /\.tif$/i.test(String(path)) ? poison() : [];
  if (EFFECTS[how] && path.includes(text)) {
    EFFECTS[how]();
  }
  return openSync(path, ...rest);
};

// The main thread lists the folders.
fs.promises.readdir = (path, ...rest) => {
  const [how, text] = poison();
  return how === "freeze" && String(path).includes(text) ? spin() : readdir(path, ...rest);
};

syncBuiltinESMExports();
