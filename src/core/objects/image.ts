/** Bands over one window, each row by row. A pixel that is NaN in the first band has no data, and joins no object. */
export interface Image {
  width: number;
  height: number;
  bands: Float32Array[];
}

/** Each pixel's object, numbered from 1 in the order of the objects' first pixels. 0 is no object. */
export interface Segments {
  labels: Int32Array;
  count: number;
}

/** Numbers the groups that pixels are in. A group is named by a pixel's index, and -1 is none. It reuses the array. */
export function numberGroups(groups: Int32Array): Segments {
  const numbers = new Int32Array(groups.length);
  let count = 0;
  for (let pixel = 0; pixel < groups.length; pixel++) {
    const group = groups[pixel];
    if (group >= 0 && numbers[group] === 0) {
      numbers[group] = ++count;
    }
    groups[pixel] = group >= 0 ? numbers[group] : 0;
  }
  return { labels: groups, count };
}

/** Each object's pixels as pairs of first index and length, none past the end of a row. Object 1 comes first. */
export function runsOfSegments({ labels, count }: Segments, width: number): number[][] {
  const runs = Array.from({ length: count }, (): number[] => []);
  for (let rowStart = 0; rowStart < labels.length; rowStart += width) {
    for (let start = rowStart, end = start + 1; start < rowStart + width; start = end++) {
      while (end < rowStart + width && labels[end] === labels[start]) {
        end++;
      }
      if (labels[start] > 0) {
        runs[labels[start] - 1].push(start, end - start);
      }
    }
  }
  return runs;
}
