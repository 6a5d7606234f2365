import type { Naming } from "./product.ts";

/** Each further `*` multiplies the time that a name which does not fit can take by its length. */
const MOST_WILDCARDS = 3;

/** The group that a token fills, what it matches, and what stands for it in an example. */
const TOKENS: Record<string, [group: string, pattern: string, example: string] | undefined> = {
  "{YYYY}": ["year", String.raw`(?:19|20)\d\d`, "2024"],
  "{MM}": ["month", "0[1-9]|1[0-2]", "06"],
  "{DD}": ["day", String.raw`[0-3]\d`, "01"],
  "{DDD}": ["ordinal", String.raw`[0-3]\d\d`, "153"],
};

const DATES = [
  ["{YYYY}", "{MM}", "{DD}"],
  ["{YYYY}", "{DDD}"],
];

function piecesOf(files: string): string[] {
  const stem = files.replaceAll("\\", "/").replace(/\.(g?tiff?|geotiff?)$/i, "");
  return stem.split(/(\{[^{}]*\}|[*/])/).filter(Boolean);
}

function literal(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

/** What is wrong with a user's pattern for file names, if anything. */
export function faultOfPattern(files: string): string | undefined {
  const pieces = piecesOf(files);
  const unknown = pieces.find((piece) => /[{}]/.test(piece) && piece !== "{layer}" && !TOKENS[piece]);
  const date = pieces.filter((piece) => piece.startsWith("{") && piece !== "{layer}");
  const folder = pieces.slice(0, pieces.lastIndexOf("/") + 1);
  if (unknown) {
    return `has "${unknown}", which is none of {YYYY}, {MM}, {DD}, {DDD} and {layer}`;
  }
  if (!DATES.some((form) => form.length === date.length && form.every((token) => date.includes(token)))) {
    return "needs one date: {YYYY} with {MM} and {DD}, or with {DDD} for the day of the year";
  }
  if (pieces.filter((piece) => piece === "*").length > MOST_WILDCARDS) {
    return `has more than ${MOST_WILDCARDS} stars`;
  }
  if (folder.includes("{layer}") || pieces.indexOf("{layer}") !== pieces.lastIndexOf("{layer}")) {
    return "may have {layer} once, in the file's own name";
  }
  if (folder.length > 0 && !folder.some((piece) => date.includes(piece))) {
    return "may name folders only if they hold the date, since files are found at any depth";
  }
  return /\.(jp2|hdf|nc|img|png|jpe?g)$/i.test(files) ? "must name GeoTIFF files" : undefined;
}

/** Files whose names differ only in `{layer}` are one granule. What the stars match tells places apart. */
export function ownNaming(files: string, layers: Record<string, string[]>): { naming: Naming; exampleName: string } {
  const names = Object.keys(layers);
  const pieces = piecesOf(files);
  const parts = pieces.map((piece, at) => {
    const token = piece.startsWith("{") ? TOKENS[piece] : undefined;
    if (token) {
      // A star must not end in the middle of a longer number that happens to hold a date.
      const pattern = `${pieces[at - 1] === "*" ? String.raw`(?<!\d)` : ""}(?<${token[0]}>${token[1]})`;
      return { pattern, name: `{${token[0]}}`, example: token[2] };
    }
    if (piece === "{layer}") {
      return { pattern: `(?<layer>${names.map(literal).join("|")})`, name: "{none}", example: names[0] };
    }
    return piece === "*"
      ? { pattern: `(?<star${at}>[^/]*?)`, name: `{star${at}}`, example: "x" }
      : { pattern: literal(piece), name: piece === "/" ? "_" : piece, example: piece };
  });
  const slash = pieces.lastIndexOf("/");
  const patterns = parts.map((part) => part.pattern);
  const naming: Naming = {
    pattern: patterns.slice(slash + 1).join(""),
    folders: slash < 0 ? [] : [`(?:^|/)${patterns.slice(0, slash).join("")}$`],
    layers,
    name: parts.map((part) => part.name).join(""),
    place: parts.flatMap((part, at) => (pieces[at] === "*" ? [part.name] : [])).join("."),
    version: "",
  };
  return { naming, exampleName: `${parts.map((part) => part.example).join("")}.tif` };
}
