import type { FunctionComponent } from "preact";
import type { Region } from "../../../src/features/status/schemas.ts";

export interface Page<Props> {
  path: string;
  title: string;
  tab?: boolean;
  View: FunctionComponent<Props>;
}

export interface RegionPageProps {
  region: Region;
  /** The values of the path's `:name` parts. */
  params: Record<string, string>;
}
