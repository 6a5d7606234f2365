import type { InfraredRead } from "../../../io/imagery/infrared-reader.ts";
import { storable } from "../../../platform/postgres/sql.ts";
import type { PackWriter } from "../../../platform/store/pack.ts";
import type { StoredInfrared } from "../sql/infrared.ts";

export async function storeInfrared(pack: PackWriter, { record, fault }: InfraredRead): Promise<StoredInfrared> {
  return {
    infrared: record ? await pack.add(record) : null,
    infraredFault: fault ? storable(fault.cause) : null,
    infraredTransient: fault?.transient ?? false,
  };
}
