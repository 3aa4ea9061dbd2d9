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

/** Reads JSON that may have comments and trailing commas. A key given twice is a problem, as one would be ignored. */
export function readJsonFile(path: string, problems: Problems): { value: unknown } | undefined {
  const text = problems.attempt("file", () => readTextFile(path));
  if (text === undefined) return undefined;
  const place = (line: number, column: number): string => `line ${line + 1}, column ${column + 1}`;
  const options = { allowTrailingComma: true };
  const objects: Set<string>[] = [];
  let broken = false;
  jsonc.visit(
    text,
    {
      onObjectBegin: () => void objects.push(new Set()),
      onObjectEnd: () => void objects.pop(),
      onObjectProperty(key, _offset, _length, line, column) {
        if (objects.at(-1)!.has(key)) problems.add(place(line, column), `duplicate key "${key}"; keep one`);
        objects.at(-1)!.add(key);
      },
      onError(code, _offset, _length, line, column) {
        const name = jsonc.printParseErrorCode(code);
        const words = name.replace(/\B[A-Z]/g, " $&").toLowerCase();
        // Later syntax errors mostly follow from the first.
        if (!broken) problems.add(place(line, column), `not valid JSON: ${words}${HINTS[name] ?? ""}`);
        broken = true;
      },
    },
    options,
  );
  return broken ? undefined : { value: jsonc.parse(text, [], options) };
}
