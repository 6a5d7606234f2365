import { spawn } from "node:child_process";

/** Opens a page in the user's browser, if there is one. The address is printed in any case, so failure is silent. */
export function openInBrowser(url: string): void {
  const opener = process.platform === "darwin" ? "open" : process.platform === "win32" ? "explorer" : "xdg-open";
  // With no display, xdg-open would start a text browser.
  if (opener !== "xdg-open" || process.env.DISPLAY || process.env.WAYLAND_DISPLAY) {
    spawn(opener, [url], { stdio: "ignore", detached: true })
      .on("error", () => {})
      .unref();
  }
}
