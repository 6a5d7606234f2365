// Bundles the dashboard into dist/dashboard, which the server serves. With --watch, it does so at every change.
import { context } from "esbuild";

const bundler = await context({
  absWorkingDir: import.meta.dirname,
  entryPoints: ["main.tsx", "main.css", "index.html", "icon.svg"],
  outdir: "../../dist/dashboard",
  loader: { ".html": "copy", ".svg": "copy" },
  bundle: true,
  minify: true,
  format: "esm",
  // The first releases with light-dark() in CSS.
  target: ["chrome123", "firefox121", "safari17.5"],
  logLevel: "warning",
});

if (process.argv.includes("--watch")) {
  await bundler.watch();
} else {
  await bundler.rebuild().finally(bundler.dispose);
}
