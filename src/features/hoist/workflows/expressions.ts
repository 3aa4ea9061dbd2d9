import { isMap, type YamlMap, type YamlPath, type YamlValue } from "../yaml/yaml-file.js";

type Change = (expression: string, path: YamlPath) => string;

/** Splits a value at `${{` and `}}`. The parts at odd indexes are the expressions. */
export function splitExpressions(text: string): string[] {
  const parts: string[] = [];
  let from = 0;
  for (let open; (open = text.indexOf("${{", from)) >= 0;) {
    let [close, inString] = [open + 3, false];
    for (; close < text.length && (inString || !text.startsWith("}}", close)); close++)
      if (text[close] === "'") inString = !inString;
    if (close === text.length) break;
    parts.push(text.slice(from, open), text.slice(open + 3, close));
    from = close + 2;
  }
  return [...parts, text.slice(from)];
}

/** Changes the expressions in the value at a path. That of `if` is one even without `${{ }}`. */
export function mapExpressions(text: string, path: YamlPath, change: Change): string {
  const parts = splitExpressions(text);
  if (parts.length === 1 && path.at(-1) === "if") return change(text, path);
  return parts.map((part, index) => (index % 2 ? `\${{${change(part, path)}}}` : part)).join("");
}

/** Changes each expression in a map or list, at any depth, in place. */
export function mapAllExpressions(parent: YamlMap | YamlValue[], path: YamlPath, change: Change): void {
  for (const [key, value] of Object.entries(parent)) {
    if (typeof value === "string") (parent as YamlMap)[key] = mapExpressions(value, [...path, key], change);
    else if (isMap(value) || Array.isArray(value)) mapAllExpressions(value, [...path, key], change);
  }
}

/** Text as a string literal of an expression. */
export function expressionText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}
