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

const writtenKeys = new WeakMap<object, readonly string[]>();

/** Reads JSON that may have comments and trailing commas. A key given twice is a problem, as one would be ignored. */
export function readJsonFile(path: string, problems: Problems): { value: unknown } | undefined {
  const text = problems.attempt("file", () => readTextFile(path));
  if (text === undefined) return undefined;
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
