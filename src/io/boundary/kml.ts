import { SaxesParser } from "saxes";
import { InputError, messageOf } from "../../core/errors.ts";
import type { Position } from "../../core/geo/geometry.ts";
import { parseDecimal } from "./decimal.ts";
import {
  addFeature,
  chooseFileLayer,
  damaged,
  excerpt,
  type Feature,
  type Layer,
  MAX_NESTING,
  type Reading,
} from "./reading.ts";

/** An element that is still open. */
interface Element {
  tag: string;
  text: string;
  /** Its `name` attribute, or for a folder, the text of its `<name>`. */
  name?: string;
}

interface Progress {
  open: Element[];
  features: Feature[];
  /** For each feature, the folders and documents round it. */
  folders: Element[][];
  placemark?: Feature;
  linksElsewhere: boolean;
}

const WITH_TEXT = new Set(["coordinates", "name", "description", "value", "SimpleData"]);

/** Tuples of "longitude,latitude,height". Hand-made files put spaces round the commas too. */
function parseCoordinates(text: string, reading: Reading): Position[] {
  const positions: Position[] = [];
  for (const [tuple] of text.replace(/\s+/g, " ").replace(/ ?, ?/g, ",").matchAll(/\S+/g)) {
    const numbers = tuple.replace(/,$/, "").split(",", 4).map(parseDecimal);
    if (numbers.length < 2 || numbers.length > 3 || numbers.some(Number.isNaN)) {
      throw damaged("KML", `${excerpt(tuple)} should be longitude,latitude with decimal points`);
    }
    reading.countVertices(1);
    positions.push([numbers[0], numbers[1]]);
  }
  return positions;
}

function addCoordinates(placemark: Feature, tags: string[], positions: Position[]): void {
  const polygon = tags.includes("Polygon") ? placemark.shape.at(-1) : undefined;
  if (polygon && tags.includes("innerBoundaryIs")) {
    polygon.push(positions);
  } else if (polygon) {
    polygon.unshift(positions);
  } else if (tags.at(-1) === "LinearRing") {
    placemark.shape.push([positions]);
  } else if (tags.at(-1) === "LineString") {
    placemark.lines.push(positions);
  } else if (tags.at(-1) === "Point") {
    placemark.points.push(...positions.slice(0, 1));
  }
}

function openElement(progress: Progress, element: Element): void {
  const { open } = progress;
  if (open.length === 0 && !["kml", "Document", "Folder", "Placemark"].includes(element.tag)) {
    const kind = /^html$/i.test(element.tag) ? "a web page" : `XML of the kind ${excerpt(element.tag)}`;
    throw new InputError(`it is ${kind}, and not KML. Download it again, or save it as KML or GeoJSON.`);
  }
  if (open.push(element) > 4 * MAX_NESTING) {
    throw damaged("KML", "its elements are nested too deeply");
  }
  if (element.tag === "Placemark") {
    const folders = open.filter(({ tag }) => tag === "Folder" || tag === "Document");
    progress.placemark = addFeature(progress.features);
    progress.folders.push(folders);
  } else if (element.tag === "Polygon") {
    progress.placemark?.shape.push([]);
  }
  progress.linksElsewhere ||= element.tag === "NetworkLink";
}

function closeElement(progress: Progress, reading: Reading): void {
  const { open, placemark } = progress;
  const element = open.pop();
  const parent = open.at(-1);
  if (!element || !parent) {
    return;
  }
  const { tag } = element;
  const text = element.text.trim();
  if (tag === "Placemark") {
    progress.placemark = undefined;
  } else if (!placemark) {
    parent.name = tag === "name" ? text : parent.name;
  } else if (tag === "coordinates") {
    const tags = open.map((each) => each.tag);
    addCoordinates(placemark, tags, parseCoordinates(text, reading));
  } else if (WITH_TEXT.has(tag)) {
    const field = tag === "value" ? parent.name : parent.tag === "Placemark" ? tag : element.name;
    if (field !== undefined) {
      placemark.properties.set(field, text);
    }
  }
}

function parse(text: string, reading: Reading): Progress {
  const progress: Progress = { open: [], features: [], folders: [], linksElsewhere: false };
  const addText = (part: string): void => {
    const element = progress.open.at(-1);
    if (element && WITH_TEXT.has(element.tag)) {
      element.text += part;
    }
  };
  // The parser expands no entities of the file's own, and fetches nothing.
  const parser = new SaxesParser();
  parser.on("opentag", ({ name, attributes }) =>
    openElement(progress, { tag: name.slice(name.indexOf(":") + 1), text: "", name: attributes.name }),
  );
  parser.on("closetag", () => closeElement(progress, reading));
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("error", (error) => {
    if (!/undefined entity/.test(error.message)) {
      throw damaged("KML", `line ${messageOf(error).slice(0, 100).replace(/\.$/, "")}`);
    }
  });
  // Google Earth forgives a bare ampersand in a name, so files have them.
  const escaped = text.replace(/<!\[CDATA\[[\s\S]*?(?:\]\]>|$)|&(?!#?\w+;)/g, (part) =>
    part === "&" ? "&amp;" : part,
  );
  parser.write(escaped).close();
  return progress;
}

/** Every placemark, or those of the folder that --layer names. The innermost folder's name is the field "folder". */
export function readKml(text: string, reading: Reading): Layer {
  const { features, folders, linksElsewhere } = parse(text, reading);
  if (linksElsewhere) {
    const advice = "In Google Earth, save the linked folder itself; in My Maps, export without the network link.";
    if (features.length === 0) {
      throw new InputError(`it only links to other files, and links are not followed. ${advice}`);
    }
    reading.warn(`its links to other files were not followed. ${advice}`);
  }
  const names = folders.map((round) => round.flatMap(({ name }) => name || []));
  features.forEach(({ properties }, at) => {
    const folder = names[at].at(-1);
    if (folder !== undefined && !properties.has("folder")) {
      properties.set("folder", folder);
    }
  });
  const layer =
    reading.options.layer === undefined ? undefined : chooseFileLayer([...new Set(names.flat())], [], reading);
  return { features: features.filter((_, at) => layer === undefined || names[at].includes(layer)) };
}
