import { hasImage } from "../../state/state.js";
import type { FolderCopy, RootFile } from "./root-file.js";

const PATH = ".git-blame-ignore-revs";

/** One list of the commits that `git blame` is to skip, with their new hashes. */
export const blameIgnoreRevs: RootFile = {
  paths: [PATH],
  defaultPath: PATH,
  combine: (copies) => copies.map(convertList).join("\n"),
};

/** A hash with no image becomes a comment, because git refuses a list that has a bad one. */
function convertList({ name, text, map }: FolderCopy): string {
  const convertLine = (line: string): string => {
    const [, id, comment] = /^\s*([^\s#]+)(.*)$/.exec(line) ?? [];
    if (id === undefined) return line;
    const entry = map.get(id.toLowerCase());
    return hasImage(entry) ? entry.to + comment : `# not in this history: ${line.trim()}`;
  };
  const lines = text
    .replace(/^\ufeff/, "")
    .trim()
    .split(/\r?\n/);
  return `# ${name}\n${lines.map(convertLine).join("\n")}\n`;
}
