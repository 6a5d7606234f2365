import type { Slice } from "../../../platform/store/pack.ts";

/** An observation's infrared, and why a band of it could not be used. */
export interface StoredInfrared {
  infrared: Slice | null;
  infraredFault: string | null;
  infraredTransient: boolean;
}
