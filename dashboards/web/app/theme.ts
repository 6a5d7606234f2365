import { cell } from "./cell.ts";

export type Theme = "light" | "dark";

const STORAGE_KEY = "leafwatch-theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

function systemTheme(): Theme {
  return systemIsDark.matches ? "dark" : "light";
}

function storedTheme(): Theme | undefined {
  try {
    return (["light", "dark"] as const).find((name) => name === localStorage.getItem(STORAGE_KEY));
  } catch {
    return undefined;
  }
}

export const theme = cell<Theme>(storedTheme() ?? systemTheme());

function show(name: Theme): void {
  document.documentElement.dataset.theme = name;
  theme.set(name);
}

export function startTheme(): void {
  show(theme.get());
  systemIsDark.addEventListener("change", () => show(storedTheme() ?? systemTheme()));
}

/** Going back to the system's theme forgets the choice, so that the page follows the system again. */
export function switchTheme(): void {
  const next = theme.get() === "dark" ? "light" : "dark";
  show(next);
  try {
    localStorage.setItem(STORAGE_KEY, next === systemTheme() ? "" : next);
  } catch {
    // With storage blocked, the choice lasts until the page is closed.
  }
}

const resolved = new Map<string, string>();

/** A colour of styles/tokens.css as it is now, for a canvas, which cannot read `var()`. */
export function colour(token: string): string {
  const key = `${theme.get()} ${token}`;
  let value = resolved.get(key);
  if (!value) {
    const probe = document.body.appendChild(document.createElement("span"));
    probe.style.color = `var(--${token})`;
    value = getComputedStyle(probe).color;
    probe.remove();
    resolved.set(key, value);
  }
  return value;
}

export function fontFamily(): string {
  return getComputedStyle(document.body).fontFamily;
}
