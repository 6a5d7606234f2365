// The rules on which of the project's files may import which. They name no feature, so a new one needs no edit here.

/** From the innermost out. A file may import its own layer, and those before it. */
const LAYERS = [
  ["src/core/"],
  ["src/io/"],
  ["src/platform/"],
  ["src/features/"],
  ["consumers/"],
  ["src/api/"],
  ["src/service/"],
  ["src/cli/", "src/index.ts"],
];

function layerOf(file) {
  return LAYERS.findIndex((paths) => paths.some((path) => file.startsWith(path)));
}

function featureOf(file) {
  return /^src\/features\/([^/]+)\//.exec(file)?.[1];
}

function strayFiles(files) {
  return files
    .filter((file) => layerOf(file) < 0 || (file.startsWith("src/features/") && !featureOf(file)))
    .map((file) => `${file} is in no layer or feature. Move it into one.`);
}

function outwardImports(imports) {
  return imports
    .filter(({ from, to }) => layerOf(from) >= 0 && (layerOf(to) < 0 || layerOf(to) > layerOf(from)))
    .map(({ from, to }) => `${from} imports ${to}, which is in an outer layer.`);
}

/** For each feature, the features that it imports, each with one import as an example. */
function featureGraph(imports) {
  const graph = new Map();
  for (const edge of imports) {
    const [from, to] = [featureOf(edge.from), featureOf(edge.to)];
    if (from && to && from !== to) {
      graph.set(from, (graph.get(from) ?? new Map()).set(to, edge));
    }
  }
  return graph;
}

/** The imports of the shortest way from a feature back to itself, if there is one. */
function cycleThrough(graph, start) {
  const ways = new Map([[start, []]]);
  for (const [feature, way] of ways) {
    for (const [next, edge] of graph.get(feature) ?? []) {
      if (next === start) {
        return [...way, edge];
      }
      if (!ways.has(next)) {
        ways.set(next, [...way, edge]);
      }
    }
  }
  return undefined;
}

/** One wrong import can close many cycles, so only the shortest is reported. */
function featureCycles(imports) {
  const graph = featureGraph(imports);
  const cycles = [...graph.keys()].map((feature) => cycleThrough(graph, feature)).filter(Boolean);
  return cycles
    .sort((one, other) => one.length - other.length)
    .slice(0, 1)
    .map((cycle) => ["Features form a cycle:", ...cycle.map(({ from, to }) => `  ${from} imports ${to}`)].join("\n"));
}

/** A message for each broken rule. An import is `{ from, to }`, and all paths are relative to the project's root. */
export function checkLayers(files, imports) {
  return [...strayFiles(files), ...outwardImports(imports), ...featureCycles(imports)];
}
