import type { Command } from "commander";
import { groupBy } from "../../../core/groups.ts";
import { formatWeek } from "../../../core/week.ts";
import { counted } from "../../../core/wording.ts";
import type { Row } from "../../../io/table/write.ts";
import type { Database } from "../../../platform/postgres/sql.ts";
import { openStore } from "../../../platform/store/open.ts";
import type { ByteRange, TileStore } from "../../../platform/store/store.ts";
import { examples, type Format, formatOption } from "../../../platform/terminal/options.ts";
import { printNote, printRows, showProgress } from "../../../platform/terminal/output.ts";
import { settingsOf, withDatabase } from "../../../platform/terminal/session.ts";
import { listLayers } from "../../regions/sql/layers.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import { queueRepairs, recheckMarked } from "../operations/repair.ts";
import { checkPacks, identifyDamage, type LayerDamage } from "../operations/verify.ts";
import { listNamedRecords } from "../sql/packs.ts";

const COLUMNS = ["region", "product", "holds", "damaged_records", "first_week", "last_week", "file"];

function rowsOf({ layer, records }: LayerDamage): Row[] {
  const byWeek = records.toSorted((one, other) => one.week - other.week);
  return [...groupBy(byWeek, ({ slice }) => slice.pack)].map(([file, inPack]) => ({
    region: layer.regionName,
    product: layer.product,
    holds: inPack[0].kind,
    damaged_records: inPack.length,
    first_week: formatWeek(inPack[0].week),
    last_week: formatWeek(inPack[inPack.length - 1].week),
    file,
  }));
}

async function packsOf(database: Database, name: string | undefined): Promise<Map<string, ByteRange[]>> {
  const layers = name === undefined ? undefined : await listLayers(database, (await regionNamed(database, name)).id);
  const isWanted = (pack: string): boolean => layers?.some(({ storePrefix }) => pack.startsWith(storePrefix)) ?? true;
  return new Map([...(await listNamedRecords(database))].filter(([pack]) => isWanted(pack)));
}

async function repair(database: Database, store: TileStore, damage: LayerDamage[]): Promise<void> {
  for (const ofLayer of damage) {
    await database.transaction((sql) => queueRepairs(sql, ofLayer));
  }
  if (damage.length > 0) {
    printNote(
      "Their repair is queued for `leafwatch run`. `leafwatch status` names any granule that cannot be read again.",
    );
  }
  const mended = await recheckMarked(database, store);
  if (mended > 0) {
    printNote(`Found ${counted(mended, "damaged observation")} sound again, for \`leafwatch run\` to take back in.`);
  }
}

export function define(command: Command): void {
  command
    .summary("check every stored record, and repair the damaged ones")
    .description(
      "Reads the whole tile store, and lists the files in which a record is damaged or missing. A run may go on meanwhile.",
    )
    .argument("[name]", "the region (default: all)")
    .option("--repair", "queue the work that makes the damaged records again")
    .addOption(formatOption())
    .action((name: string | undefined, options: { repair?: boolean; format: Format }) =>
      withDatabase(command, async (database) => {
        const store = await openStore(settingsOf(command).store);
        const packs = await packsOf(database, name);
        let checked = 0;
        const slices = await checkPacks(store, packs, () =>
          showProgress(`Checking file ${++checked} of ${packs.size}`),
        );
        showProgress("");
        const damage = await identifyDamage(database, slices);
        if (damage.length > 0 || options.format !== "table") {
          printRows(options.format, COLUMNS, damage.flatMap(rowsOf));
        }
        const total = [...packs.values()].reduce((sum, records) => sum + records.length, 0);
        const damaged = damage.reduce((sum, { records }) => sum + records.length, 0);
        const verdict = damaged > 0 ? `${damaged.toLocaleString("en")} damaged or missing` : "all sound";
        printNote(`Checked ${counted(total, "record")} in ${counted(packs.size, "file")}: ${verdict}.`);
        if (options.repair) {
          await repair(database, store, damage);
        } else if (damaged > 0) {
          printNote("If LEAFWATCH_STORE is right and its drive is there, run `leafwatch verify --repair`.");
          process.exitCode = 1;
        }
      }),
    );
  examples(command, ["verify", "verify farm --repair"]);
}
