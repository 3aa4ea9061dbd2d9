import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import ts from "typescript";

/** An ESLint rule against import cycles. The rule of eslint-plugin-import passes over cycles that run through a type. */
export const noCycle = {
  meta: { type: "problem", schema: [] },
  create(context) {
    const check = ({ source }) => {
      const target = source && resolveImport(context.filename, String(source.value));
      const cycle = target && findPath(target, context.filename, new Set());
      if (!cycle) return;
      const names = cycle.map((file) => relative(context.cwd, file));
      context.report({ node: source, message: `This import leads back here: ${names.join(" -> ")}` });
    };
    return { "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration": check };
  },
};

function findPath(from, to, seen) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  for (const next of importsOf(from)) {
    const rest = findPath(next, to, seen);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

const parsed = new Map();

function importsOf(file) {
  // An editor keeps ESLint running while files change.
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
