import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import ts from "typescript";

/**
 * An ESLint rule against circles of imports, among files and among folders. A folder counts with all that is below it,
 * and the files that lie beside it count as one more folder. The rule of eslint-plugin-import knows only files, and
 * passes over circles that run through a type.
 */
export const noCycle = {
  meta: { type: "problem", schema: [] },
  create(context) {
    const check = ({ source }) => {
      const target = source && resolveImport(context.filename, String(source.value));
      const circle = target && findCircle(context.filename, target);
      if (!circle) return;
      const names = circle.map((part) => relative(context.cwd, part).replaceAll(sep, "/"));
      context.report({ node: source, message: `This import leads back here: ${names.join(" -> ")}` });
    };
    return { "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration": check };
  },
};

/** The way back from `target` to `file`, or from the folder of one to the folder of the other. */
function findCircle(file, target) {
  let parent = dirname(file);
  while (!target.startsWith(parent + sep)) parent = dirname(parent);
  const areSiblings = dirname(file) === dirname(target);
  const partOf = (path) => {
    if (dirname(path) === parent) return areSiblings ? path : join(parent, "*.ts");
    return join(parent, relative(parent, path).split(sep)[0]);
  };
  const graph = remember(`${parent} ${areSiblings}`, () => {
    const edges = new Map();
    for (const name of readdirSync(parent, { recursive: !areSiblings }).filter((each) => each.endsWith(".ts"))) {
      const from = partOf(join(parent, name));
      const targets = importsOf(join(parent, name)).filter((each) => each.startsWith(parent + sep));
      edges.set(from, new Set([...(edges.get(from) ?? []), ...targets.map(partOf)]));
    }
    return edges;
  });
  return findPath(graph, partOf(target), partOf(file), new Set());
}

function findPath(graph, from, to, seen) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  for (const next of graph.get(from) ?? []) {
    const rest = findPath(graph, next, to, seen);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

/** An editor keeps ESLint running while files change, so a graph is kept only for a few seconds. */
const GRAPH_LIFETIME_MS = 5000;
const graphs = new Map();

function remember(key, build) {
  if (!(graphs.get(key)?.until > Date.now()))
    graphs.set(key, { graph: build(), until: Date.now() + GRAPH_LIFETIME_MS });
  return graphs.get(key).graph;
}

const parsed = new Map();

function importsOf(file) {
  const key = `${statSync(file).mtimeMs} ${file}`;
  if (!parsed.has(key)) {
    const { importedFiles } = ts.preProcessFile(readFileSync(file, "utf8"));
    parsed.set(
      key,
      importedFiles.flatMap(({ fileName }) => resolveImport(file, fileName) ?? []),
    );
  }
  return parsed.get(key);
}

function resolveImport(file, specifier) {
  const path = resolve(dirname(file), specifier.replace(/\.js$/, ".ts"));
  return specifier.startsWith(".") && existsSync(path) ? path : undefined;
}
