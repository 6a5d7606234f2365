import { UsageError } from "../../core/errors.ts";
import { quote, quoteList } from "../../core/wording.ts";
import { plainName, requireColumn, type Table } from "./table.ts";

export const BANDS = ["red", "nir", "swir1", "swir2"] as const;
export type Band = (typeof BANDS)[number];

/** The columns that the user named, such as `nirColumn`. `none` leaves the band out. */
export type BandOptions = Partial<Record<`${Band}Column`, string>>;

/** What may stand before and after a band's name: a product as AppEEARS writes it, a number, a reducer or a unit. */
const BEFORE = "(?:.*\\d+days)?(?:sr|nbart?|(?:band|b)(?:\\d+a?)?|refl|(?:surface)?reflectance|mean|median|avg)*";
const AFTER = "(?:sr|(?:band|b)(?:\\d+a?)?|refl|(?:surface)?reflectance|mean|median|avg|[uμn]m)*";

function spelled(name: string): RegExp {
  return new RegExp(`^${BEFORE}(?:${name})${AFTER}$`, "u");
}

const SHORT_WAVE = "(?:swir|shortwaveinfrared)";
const AT_1600_NM = `${SHORT_WAVE}16(?:\\d\\d)?`;
/** MOD13 calls its band at 2.1 µm "MIR reflectance". Elsewhere, MIR may be either short-wave band. */
const AT_2200_NM = `${SHORT_WAVE}2[12](?:\\d\\d)?|mirreflectance`;

/** The likeliest spelling comes first: Sentinel-2 has both `nir` and `nir08`, and its NDVI uses the first. */
const SPELLINGS: Record<Band, RegExp[]> = {
  red: [spelled("red")],
  nir: [spelled("nir|nearinfrared|nearir|nirbroad"), spelled("nir08|nirnarrow")],
  swir1: [spelled(AT_1600_NM), spelled(`${SHORT_WAVE}1`)],
  swir2: [spelled(AT_2200_NM), spelled(`${SHORT_WAVE}2`)],
};

/** VIIRS and others count three short-wave bands, of which the second is at 1.6 µm and the third at 2.2 µm. */
const THIRD_SHORT_WAVE = spelled(`${SHORT_WAVE}3`);
const SPELLINGS_OF_THREE: Record<Band, RegExp[]> = {
  ...SPELLINGS,
  swir1: [spelled(AT_1600_NM), spelled(`${SHORT_WAVE}2`)],
  swir2: [spelled(AT_2200_NM), THIRD_SHORT_WAVE],
};
const VIIRS_PRODUCT = /^v(?:np|j\d)13/;

/** Names that mean different bands on different sensors. */
const UNSETTLED = new RegExp(
  `^(?:.*surrefl|sr|hls.*)?(?:band|b)\\d+a?(?:mean|median)?$|${spelled("swir|mir").source}`,
  "u",
);

function columnsSpelled({ header }: Table, spelling: RegExp): number[] {
  const withoutUnit = (name: string): string => name.replace(/[([][^([]*[)\]]$/, "");
  return header.flatMap((name, column) =>
    spelling.test(plainName(name)) || spelling.test(plainName(withoutUnit(name))) ? column : [],
  );
}

function listOf(table: Table, columns: number[]): string {
  return quoteList(columns.map((column) => table.header[column]));
}

function givenColumns(table: Table, taken: number[], options: BandOptions): Map<Band, number> {
  const columns = new Map<Band, number>();
  for (const band of BANDS) {
    const name = options[`${band}Column`];
    if (name && name !== "none") {
      const column = requireColumn(table, name, `--${band}-column`);
      if ([...taken, ...columns.values()].includes(column)) {
        throw new UsageError(`${quote(name)} is already read as something else. Give --${band}-column another column.`);
      }
      columns.set(band, column);
    }
  }
  return columns;
}

function countsThreeShortWaves(table: Table): boolean {
  const isViirs = table.header.some((name) => VIIRS_PRODUCT.test(plainName(name)));
  return isViirs || columnsSpelled(table, THIRD_SHORT_WAVE).length > 0;
}

function noteUnsettled(table: Table, unsettled: number[], lacking: Band[]): void {
  if (unsettled.length > 0 && lacking.length > 0) {
    const flags = lacking.map((band) => `--${band}-column`).join(", ");
    table.notes.push(
      `Did not read ${listOf(table, unsettled)}, since such names mean different bands on different sensors. ` +
        `To use them, give ${flags}.`,
    );
  }
}

/** The column of each band that the table has. `taken` are the columns that are known to be something else. */
export function findBandColumns(table: Table, taken: number[], options: BandOptions): Map<Band, number> {
  const columns = givenColumns(table, taken, options);
  const isFree = (column: number): boolean => ![...taken, ...columns.values()].includes(column);
  const spellings = countsThreeShortWaves(table) ? SPELLINGS_OF_THREE : SPELLINGS;
  const lacking: Band[] = [];
  for (const band of BANDS.filter((one) => !options[`${one}Column`])) {
    const found = spellings[band]
      .map((spelling) => columnsSpelled(table, spelling).filter(isFree))
      .find((alike) => alike.length > 0);
    if (found === undefined) {
      lacking.push(band);
    } else if (found.length > 1) {
      table.notes.push(
        `Left out ${band}, which could be any of ${listOf(table, found)}. Name one with --${band}-column.`,
      );
    } else {
      columns.set(band, found[0]);
      if (plainName(table.header[found[0]]) !== band) {
        table.notes.push(`Took ${listOf(table, found)} to be ${band}. For another column, give --${band}-column.`);
      }
    }
  }
  noteUnsettled(table, columnsSpelled(table, UNSETTLED).filter(isFree), lacking);
  return columns;
}
