import type { ListForm } from "../model/actions.js";

const EXPRESSION = String.raw`\$\{\{[^}]{0,200}\}\}`;
/** A comma between braces belongs to a pattern, as in `*.{zip,tgz}`. */
const BRACES = String.raw`\{(?:${EXPRESSION}|[^{}\n]|\{[^{}\n]{0,200}\}){0,200}\}`;

const ITEMS: Record<ListForm, RegExp> = {
  globs: /\S.*/g,
  commas: new RegExp(String.raw`(?=[^,\s])(?:${EXPRESSION}|${BRACES}|[^,\n])+`, "g"),
  spaces: new RegExp(String.raw`(?:${EXPRESSION}|\S)+`, "g"),
  arrows: /(?<=^[ \t]{0,99})\S(?:(?![ \t]{0,99}->).)*/gm,
  exporters: new RegExp(String.raw`(?<=(?:^|[,\s])(?:dest|src)=)(?:${EXPRESSION}|[^,\n])+`, "g"),
};

/** Changes each path of a list, and keeps what is between them. */
export function mapPaths(list: string, form: ListForm | undefined, change: (path: string) => string): string {
  if (!form) return change(list.trim());
  return list.replace(ITEMS[form], (path) => (path.startsWith("#") ? path : change(path)));
}
