const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Not a number unless the whole word is one. `Number` alone would take "" and "0x1F". */
export function parseDecimal(word: string): number {
  return DECIMAL.test(word) ? Number(word) : Number.NaN;
}
