import { join } from "node:path";

/** Everything of the embedded Postgres lives in this folder, which only its owner may enter. */
export function homeOf(dataFolder: string): string {
  return join(dataFolder, "postgres");
}

/** The folder of Postgres's own files and its socket. It exists only once it is complete. */
export function clusterOf(home: string): string {
  return join(home, "cluster");
}

export const SUPERUSER = "leafwatch";
export const DATABASE = "postgres";

/** No port is opened: Postgres only names its socket after this number. */
export const SOCKET_PORT = 5432;
export const SOCKET_NAME = `.s.PGSQL.${SOCKET_PORT}`;

/** The one line of JSON that a supervisor sends to a command. `taken` means that another supervisor was first. */
export type Handshake = { state: "ready" } | { state: "taken" } | { state: "failed"; cause: string };
