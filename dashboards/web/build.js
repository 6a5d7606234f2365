// Bundles the dashboard into dist/dashboard, which the server serves. With --watch, it does so at every change.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { context } from "esbuild";

/** The licences of bundled packages ask to be passed on with them. */
function writeLicences({ metafile }) {
  const folders = new Set(
    Object.keys(metafile.inputs).flatMap((path) => path.match(/.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []),
  );
  const notices = [...folders].sort().map((relative) => {
    const folder = join(import.meta.dirname, relative);
    const { name, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `== ${name} (${license})\n\n${file ? readFileSync(join(folder, file), "utf8") : ""}`;
  });
  writeFileSync(join(import.meta.dirname, "../../dist/dashboard/licences.txt"), notices.join("\n"));
}

const bundler = await context({
  absWorkingDir: import.meta.dirname,
  entryPoints: ["main.tsx", "main.css", "index.html", "icon.svg"],
  outdir: "../../dist/dashboard",
  loader: { ".html": "copy", ".svg": "copy" },
  bundle: true,
  minify: true,
  metafile: true,
  format: "esm",
  // The first releases with light-dark() in CSS.
  target: ["chrome123", "firefox121", "safari17.5"],
  logLevel: "warning",
});

if (process.argv.includes("--watch")) {
  await bundler.watch();
} else {
  writeLicences(await bundler.rebuild().finally(bundler.dispose));
}
