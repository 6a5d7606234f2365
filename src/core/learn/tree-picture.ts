/** A tree as SVG. It grows to the right with one line to a leaf, so a large tree makes a long page, not a wide one. */
import { classColours, cssColour } from "../raster/palette.ts";
import type { TreeModel } from "./model.ts";
import { type Branch, branchesOf, examplesIn } from "./rules.ts";

const MARGIN = 16;
const HEADING = 30;
const BOX_HEIGHT = 44;
const LINE_HEIGHT = 52;
const GAP = 44;
const PADDING = 8;
const BAR_HEIGHT = 5;
const LEAST_BOX_WIDTH = 130;

/** A generous width for a Latin character at 13 px. There is no font here to measure. */
const CHARACTER_WIDTH = 7.6;
const LONGEST_NAME = 32;

/** Past this a picture shows only the top of the tree. */
const MOST_LEAVES = 128;

const CAPTION = "Start at the left. Bars show the classes of the examples that came there.";

interface Box {
  branch: Branch;
  level: number;
  top: number;
  title: string;
  detail: string;
  children: Box[];
}

/** XML cannot hold control characters or half a surrogate pair, even escaped. */
function escapeXml(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff\u202a-\u202e\u2066-\u2069]/gu, "\ufffd")
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function shortened(name: string): string {
  const characters = [...name];
  const half = LONGEST_NAME / 2;
  return characters.length > LONGEST_NAME
    ? [...characters.slice(0, half), "…", ...characters.slice(-half)].join("")
    : name;
}

/** Capitals are wider than the average, and East Asian characters twice as wide. */
function textWidth(text: string): number {
  const widthOf = (character: string): number => (character >= "\u2e80" ? 2 : /\p{Lu}/u.test(character) ? 1.3 : 1);
  return CHARACTER_WIDTH * [...text].reduce((sum, character) => sum + widthOf(character), 0);
}

function countLeaves({ question }: Branch, depth: number): number {
  return question && depth > 0
    ? countLeaves(question.below, depth - 1) + countLeaves(question.otherwise, depth - 1)
    : 1;
}

function layOut(root: Branch, classes: string[], depth: number): Box[] {
  const boxes: Box[] = [];
  let lines = 0;
  const place = (branch: Branch, level: number): Box => {
    const { question, counts, winner } = branch;
    const examples = examplesIn(branch).toLocaleString("en");
    const children =
      question && level < depth ? [question.below, question.otherwise].map((next) => place(next, level + 1)) : [];
    const top =
      children.length > 0 ? (children[0].top + children[1].top) / 2 : MARGIN + HEADING + LINE_HEIGHT * lines++;
    const title = question ? `${shortened(question.feature)} < ${question.threshold}?` : shortened(classes[winner]);
    const detail = question
      ? `${examples} examples${children.length > 0 ? "" : ", and more questions"}`
      : `${counts[winner].toLocaleString("en")} of ${examples}`;
    boxes.push({ branch, level, top, title, detail, children });
    return boxes[boxes.length - 1];
  };
  place(root, 0);
  return boxes;
}

function drawBox({ branch, top, title, detail }: Box, left: number, width: number, colours: string[]): string {
  const colour = colours[branch.winner];
  const look = branch.question ? 'fill="#fff"' : `fill="${colour}" fill-opacity="0.22"`;
  let start = 0;
  const bar = branch.counts.map((count, place) => {
    const length = (width * count) / examplesIn(branch);
    const size = `x="${start.toFixed(1)}" y="${BOX_HEIGHT - BAR_HEIGHT}" width="${length.toFixed(1)}" height="${BAR_HEIGHT}"`;
    start += length;
    return count > 0 ? `<rect ${size} fill="${colours[place]}"/>` : "";
  });
  return [
    `<g transform="translate(${left} ${top})">`,
    `<rect width="${width}" height="${BOX_HEIGHT}" ${look} stroke="#888"/>${bar.join("")}`,
    `<text x="${PADDING}" y="17"${branch.question ? "" : ' font-weight="bold"'}>${escapeXml(title)}</text>`,
    `<text x="${PADDING}" y="33" font-size="11" fill="#444">${detail}</text></g>`,
  ].join("");
}

function drawAnswers({ top, children }: Box, right: number): string[] {
  return children.map((child, answer) => {
    const middle = child.top + BOX_HEIGHT / 2;
    const line = `<path d="M${right} ${top + BOX_HEIGHT / 2}h12V${middle}H${right + GAP}" fill="none" stroke="#888"/>`;
    return `${line}<text x="${right + 17}" y="${middle - 4}" font-size="11" fill="#444">${answer === 0 ? "yes" : "no"}</text>`;
  });
}

/** A whole SVG document of the model's tree, or of a forest's first. It is safe to put in a page. */
export function treePicture(model: TreeModel): string {
  const root = branchesOf(model);
  let depth = 1;
  while (countLeaves(root, depth + 1) <= MOST_LEAVES && countLeaves(root, depth + 1) > countLeaves(root, depth)) {
    depth++;
  }
  const colours = classColours(model.classes).map(cssColour);
  const boxes = layOut(root, model.classes, depth);
  const widths = new Array<number>(depth + 1).fill(LEAST_BOX_WIDTH);
  for (const { level, title, detail } of boxes) {
    widths[level] = Math.ceil(Math.max(widths[level], textWidth(title) + 2 * PADDING, textWidth(detail)));
  }
  const leftOf = (level: number): number => widths.slice(0, level).reduce((sum, width) => sum + width + GAP, MARGIN);
  const width = Math.ceil(Math.max(leftOf(depth) + widths[depth], textWidth(CAPTION)) + MARGIN);
  const height = Math.max(...boxes.map(({ top }) => top)) + BOX_HEIGHT + MARGIN;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="sans-serif" font-size="13">`,
    '<title>Decision tree</title><rect width="100%" height="100%" fill="#fff"/>',
    `<text x="${MARGIN}" y="${MARGIN + 10}" fill="#444">${CAPTION}</text>`,
    ...boxes.flatMap((box) => drawAnswers(box, leftOf(box.level) + widths[box.level])),
    ...boxes.map((box) => drawBox(box, leftOf(box.level), widths[box.level], colours)),
    "</svg>\n",
  ].join("\n");
}
