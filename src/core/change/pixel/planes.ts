interface ArrayType<View> {
  new (buffer: ArrayBuffer, offset: number, length: number): View;
  BYTES_PER_ELEMENT: number;
}

/** Makes a typed array, by default with one value for each pixel. */
export type TakePlane = <View>(type: ArrayType<View>, length?: number) => View;

/**
 * A full tile's arrays are whole multiples of 4 kB long. Laid end to end, or allocated one by one, a pixel's values
 * would all compete for one set of the processor's cache. So each array starts a cache line further on.
 */
export const CACHE_LINE_BYTES = 64;

/** Lays typed arrays out in one buffer. `layOut` is called twice, the first time to measure. */
export function allocatePlanes<Planes>(pixels: number, layOut: (take: TakePlane) => Planes): [Planes, ArrayBuffer] {
  let used = 0;
  const reserve = (bytes: number): number => {
    const offset = used;
    used += (Math.floor(bytes / CACHE_LINE_BYTES) + 1) * CACHE_LINE_BYTES;
    return offset;
  };
  const nothing = new ArrayBuffer(0);
  layOut((type, length: number = pixels) => {
    reserve(length * type.BYTES_PER_ELEMENT);
    return new type(nothing, 0, 0);
  });
  const buffer = new ArrayBuffer(used);
  used = 0;
  return [
    layOut((type, length: number = pixels) => new type(buffer, reserve(length * type.BYTES_PER_ELEMENT), length)),
    buffer,
  ];
}
