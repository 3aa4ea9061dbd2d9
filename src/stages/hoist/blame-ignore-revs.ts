export const BLAME_IGNORE_REVS = ".git-blame-ignore-revs";

export interface IgnoredRevs {
  name: string;
  text: string;
  /** The image of a listed commit, if it has one of its own. */
  imageOf: (id: string) => string | undefined;
}

/** One list with the new hashes. A hash with no image becomes a comment, as git refuses a list with a bad one. */
export function combineIgnoredRevs(lists: IgnoredRevs[]): string {
  const convert = ({ name, text, imageOf }: IgnoredRevs): string => {
    const lines = text
      .replace(/^\ufeff/, "")
      .trim()
      .split(/\r?\n/)
      .map((line) => {
        const [, id, comment] = /^\s*([^\s#]+)(.*)$/.exec(line) ?? [];
        if (id === undefined) return line;
        const image = imageOf(id.toLowerCase());
        return image ? image + comment : `# not in this history: ${line.trim()}`;
      });
    return `# ${name}\n${lines.join("\n")}\n`;
  };
  return lists.map(convert).join("\n");
}
