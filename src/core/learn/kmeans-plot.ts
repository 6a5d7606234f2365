import type { CostPoint } from "./kmeans-elbow.ts";

const WIDTH = 720;
const HEIGHT = 420;
const PLOT = { left: 70, right: WIDTH - 30, top: 56, bottom: HEIGHT - 56 };
const LINE = "#0072b2";
const CHOSEN = "#d55e00";

/** From 0 to past `most`, in at most six steps of 1, 2 or 5 times a power of ten. */
function ticksUpTo(most: number): number[] {
  const power = 10 ** Math.floor(Math.log10(most / 6));
  const step = power * ([1, 2, 5].find((factor) => 6 * factor * power >= most) ?? 10);
  return Array.from({ length: Math.ceil(most / step) + 1 }, (_, at) => Number((at * step).toPrecision(3)));
}

/** The cost curve as SVG, on the root scale on which its elbow is found. */
export function plotCostCurve(curve: CostPoint[], chosen: number, sampleSize: number): string {
  const { left, right, top, bottom } = PLOT;
  const ticks = ticksUpTo(Math.sqrt(Math.max(...curve.map(({ cost }) => cost))) || 1);
  const x = (k: number): number => Math.round(left + ((k - 0.5) / curve.length) * (right - left));
  const y = (distance: number): number => Math.round(bottom - (distance / ticks[ticks.length - 1]) * (bottom - top));
  const points = curve.map(({ k, cost }) => ({ k, x: x(k), y: y(Math.sqrt(cost)) }));
  const elbow = points[chosen - 1];
  const title = `k-means cost on a sample of ${sampleSize.toLocaleString("en")} pixels`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" width="${WIDTH}" height="${HEIGHT}" font-family="sans-serif" font-size="13" text-anchor="middle" fill="#222">`,
    `<title>${title}</title><rect width="100%" height="100%" fill="#fff"/>`,
    `<text x="${WIDTH / 2}" y="30" font-size="16">${title}</text>`,
    ...ticks.map((tick) => `<path d="M${left} ${y(tick)}H${right}" stroke="#ddd"/>`),
    ...ticks.map((tick) => `<text x="${left - 8}" y="${y(tick) + 4}" text-anchor="end">${tick}</text>`),
    ...points.map((point) => `<text x="${point.x}" y="${bottom + 20}">${point.k}</text>`),
    `<text x="${WIDTH / 2}" y="${HEIGHT - 12}">Number of clusters, k</text>`,
    `<text transform="translate(22 ${(top + bottom) / 2}) rotate(-90)">Root mean square distance to the centre</text>`,
    `<polyline points="${points.map((point) => `${point.x},${point.y}`).join(" ")}" fill="none" stroke="${LINE}" stroke-width="2"/>`,
    ...points.map((point) => `<circle cx="${point.x}" cy="${point.y}" r="3" fill="${LINE}"/>`),
    `<circle cx="${elbow.x}" cy="${elbow.y}" r="7" fill="${CHOSEN}"/>`,
    `<text x="${elbow.x + 12}" y="${elbow.y - 10}" text-anchor="start" fill="${CHOSEN}">elbow: k = ${chosen}</text>`,
    "</svg>\n",
  ].join("\n");
}
