import { readFileSync } from "node:fs";
import { parse } from "yaml";
import { packagePath } from "../../src/io/package-root.ts";

export const COMPOSE_FILE = packagePath("docker-compose.yml");

/** Changes every string in a tree of plain data. */
export function mapStrings(tree, change: (text: string) => string) {
  return JSON.parse(JSON.stringify(tree), (_, value) => (typeof value === "string" ? change(value) : value));
}

/** The services of docker-compose.yml, with its variables filled in as Compose fills them from `.env`. */
export function readServices(variables: Record<string, string>) {
  const { services } = parse(readFileSync(COMPOSE_FILE, "utf8"), { merge: true });
  return mapStrings(services, (text) =>
    text.replace(/\$\{(\w+):([-?])([^}]*)\}|\$/g, (_, name, kind, otherwise) => {
      if (!name || (kind === "?" && !variables[name])) {
        throw new Error(name ? `${name} is required: ${otherwise}` : `Use NAME:-default or NAME:?advice in ${text}`);
      }
      return variables[name] || otherwise;
    }),
  );
}
