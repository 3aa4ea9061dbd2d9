import { createRequire } from "node:module";
import type * as Jsonc from "jsonc-parser";
import type { Problems } from "./problems.js";
import { readTextFile } from "./text-file.js";

// The package's ES module build imports files without their extension, which Node.js refuses.
const jsonc = createRequire(import.meta.url)("jsonc-parser") as typeof Jsonc;

const HINTS: Record<string, string> = {
  InvalidEscapeCharacter: " (write a backslash as \\\\, or use / in paths)",
  InvalidSymbol: ' (keys and strings need straight double quotes: ")',
};

/** Long lists belong in rule files, which may be larger. The parser calls itself for each level. */
const MAX_BYTES = 4 * 1024 * 1024;
const MAX_DEPTH = 100;

const writtenKeys = new WeakMap<object, readonly string[]>();

/** Reads JSON that may have comments and trailing commas. A key given twice is a problem, as one would be ignored. */
export function readJsonFile(path: string, problems: Problems): { value: unknown } | undefined {
  const text = problems.attempt("file", () => readTextFile(path, MAX_BYTES));
  if (text === undefined) return undefined;
  if (isTooDeep(text))
    return void problems.add("file", `has more than ${MAX_DEPTH} levels of brackets, so it is not a config`);
  const position = (line: number, column: number): string => `line ${line + 1}, column ${column + 1}`;
  const options = { allowTrailingComma: true };
  const keysOfOpenObjects: Set<string>[] = [];
  let broken = false;
  jsonc.visit(
    text,
    {
      onObjectBegin: () => void keysOfOpenObjects.push(new Set()),
      onObjectEnd: () => void keysOfOpenObjects.pop(),
      onObjectProperty(key, _offset, _length, line, column) {
        const keys = keysOfOpenObjects.at(-1);
        if (keys?.has(key)) problems.add(position(line, column), `duplicate key "${key}"; keep one`);
        keys?.add(key);
      },
      onError(code, _offset, _length, line, column) {
        const name = jsonc.printParseErrorCode(code);
        const words = name.replace(/\B[A-Z]/g, " $&").toLowerCase();
        // Later syntax errors mostly follow from the first.
        if (!broken) problems.add(position(line, column), `not valid JSON: ${words}${HINTS[name] ?? ""}`);
        broken = true;
      },
    },
    options,
  );
  return broken ? undefined : { value: valueOf(jsonc.parseTree(text, [], options)) };
}

/** An object's keys in the order of the file that it came from. JavaScript itself puts keys such as "2023" first. */
export function keysAsWritten(object: object): readonly string[] {
  return writtenKeys.get(object) ?? Object.keys(object);
}

function isTooDeep(text: string): boolean {
  const scanner = jsonc.createScanner(text, true);
  const open: string[] = [];
  while (open.length <= MAX_DEPTH && scanner.getPosition() < text.length) {
    scanner.scan();
    const token = text[scanner.getTokenOffset()];
    if (token === "[" || token === "{") open.push(token === "[" ? "]" : "}");
    else if (token === open.at(-1)) open.pop();
  }
  return open.length > MAX_DEPTH;
}

function valueOf(node: Jsonc.Node | undefined): unknown {
  if (node?.type === "array") return node.children?.map(valueOf);
  if (node?.type !== "object") return node?.value;
  const entries = (node.children ?? []).map(
    ({ children: [key, value] = [] }) => [String(key?.value), valueOf(value)] as const,
  );
  const object = Object.fromEntries(entries);
  writtenKeys.set(
    object,
    entries.map(([key]) => key),
  );
  return object;
}
