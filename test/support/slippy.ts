/** The XYZ tile that holds a place, and the pixel in it, by the usual slippy-map formulas. */
export function tileOf(zoom: number, [longitude, latitude]: number[]) {
  const north = (latitude * Math.PI) / 180;
  const x = ((longitude + 180) / 360) * 2 ** zoom;
  const y = ((1 - Math.log(Math.tan(north) + 1 / Math.cos(north)) / Math.PI) / 2) * 2 ** zoom;
  const [tileX, tileY] = [x, y].map(Math.floor);
  return { x: tileX, y: tileY, path: `${zoom}/${tileX}/${tileY}.png`, column: (x % 1) * 256, row: (y % 1) * 256 };
}
