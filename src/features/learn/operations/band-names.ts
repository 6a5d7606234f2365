/** Names for the bands of a set of files, which stay the same from one scene to the next. */
import { basename } from "node:path";

export const TIFF_NAME = /\.(?:tiff?|gtiff)$/i;

/** `B4`, `B04`, `B8A` or `band4`, as a word of a file's name. */
const BAND_WORD = /^(?:b|band)0*(\d{1,3}a?)$/i;

function wordsOf(path: string): string[] {
  return basename(path)
    .replace(/\.\w+$/, "")
    .replace(/band[\s_-](?=\d)/i, "band")
    .split(/[\s_.-]+/);
}

/** Such as `B4`, if the file's name tells. */
export function numberedBand(path: string): string | undefined {
  const match = wordsOf(path)
    .map((word) => BAND_WORD.exec(word))
    .findLast(Boolean);
  return match ? `B${match[1].toUpperCase()}` : undefined;
}

/** The band's number where each file has its own, and otherwise the words that not all of the names share. */
function fileNames(paths: string[]): string[] {
  const numbers = paths.map(numberedBand);
  const words = paths.map(wordsOf);
  return paths.map((_, file) => {
    const number = numbers[file];
    const own = words[file].filter((word) => !words.every((others) => others.includes(word)));
    return number && numbers.indexOf(number) === numbers.lastIndexOf(number) ? number : own.join("_");
  });
}

/** A name for each band of each file. Those of a lone file with several are `band1`, `band2` and so on. */
export function bandNames(files: { path: string; bandCount: number }[]): string[] {
  const names = fileNames(files.map(({ path }) => path));
  return files.flatMap(({ bandCount }, file) =>
    Array.from({ length: bandCount }, (_, band) =>
      bandCount === 1 && names[file] ? names[file] : [names[file], `band${band + 1}`].filter(Boolean).join("_"),
    ),
  );
}
