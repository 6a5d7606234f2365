/** ORB descriptors (Rublee and others, 2011), by OpenCV. Only worker threads load this. */
import { createRequire } from "node:module";
import { type Chip, colourFigures, DESCRIPTOR_BYTES, type Description, greyOf } from "../../core/learn/chip.ts";

/** What lives in OpenCV's own memory, and must be freed. */
interface Held {
  delete(): void;
}

interface Matrix extends Held {
  data: Uint8Array;
}

interface Orb extends Held {
  setFastThreshold(levels: number): void;
  detectAndCompute(image: Matrix, mask: Matrix, keypoints: Held, descriptors: Matrix): void;
}

interface OpenCv {
  Mat: new (rows?: number, columns?: number, type?: number) => Matrix;
  KeyPointVector: new () => Held;
  ORB: new (keypoints: number, scaleStep: number, levels: number, edge: number) => Orb;
  CV_8UC1: number;
  onRuntimeInitialized(): void;
}

/** OpenCV's default. */
const MOST_KEYPOINTS = 500;

/** Overhead imagery has one scale, so OpenCV's eight levels would mostly cost time. */
const LEVELS = 3;
const SCALE_STEP = 1.2;

/** Pixels along the edge that hold no keypoint: half a patch. OpenCV's 31 would leave nothing of a chip of 64. */
const EDGE = 16;

/** Grey levels. OpenCV's 20 finds no corner in most fields, meadows and canopies. */
const CORNER_CONTRAST = 5;

let loading: Promise<{ cv: OpenCv }> | undefined;

/** The module has a `then` that gives itself, so a promise of it would never settle. Hence the wrapping. */
function loadOpenCv(): Promise<{ cv: OpenCv }> {
  return new Promise((resolve) => {
    const cv: OpenCv = createRequire(import.meta.url)("@techstark/opencv-js");
    cv.onRuntimeInitialized = () => resolve({ cv });
  });
}

function descriptorsOf(cv: OpenCv, chip: Chip): Uint8Array {
  if (Math.min(chip.width, chip.height) <= 2 * EDGE) {
    return new Uint8Array();
  }
  const orb = new cv.ORB(MOST_KEYPOINTS, SCALE_STEP, LEVELS, EDGE);
  const [image, mask, descriptors] = [new cv.Mat(chip.height, chip.width, cv.CV_8UC1), new cv.Mat(), new cv.Mat()];
  const keypoints = new cv.KeyPointVector();
  try {
    image.data.set(greyOf(chip));
    orb.setFastThreshold(CORNER_CONTRAST);
    orb.detectAndCompute(image, mask, keypoints, descriptors);
    // OpenCV keeps every corner that ties with the last, which in a drawn pattern can be thousands.
    return descriptors.data.slice(0, MOST_KEYPOINTS * DESCRIPTOR_BYTES);
  } finally {
    for (const held of [orb, image, mask, descriptors, keypoints]) {
      held.delete();
    }
  }
}

export async function describeChip(chip: Chip): Promise<Description> {
  loading ??= loadOpenCv();
  return { colours: colourFigures(chip), descriptors: descriptorsOf((await loading).cv, chip) };
}
