import { searchForPathGlob } from "../../../lib/patterns/globs.js";
import { toByteString } from "../../../lib/text/bytes.js";

/** Whether a pattern of GitHub's or GitLab's CODEOWNERS names a file, or a folder above it. */
export function matchesOwnerPattern(pattern: string, file: string): boolean {
  const isAnchored = pattern.slice(0, -1).includes("/");
  const parts = [...(isAnchored ? [] : ["**"]), ...pattern.split("/").filter(Boolean)];
  const names = file.split("/");
  // How many of the path's names the parts so far can have taken.
  let ends = [0];
  for (const part of parts) {
    if (part === "**") ends = names.flatMap((_, index) => (index >= Math.min(...ends) ? index : []));
    else ends = ends.flatMap((end) => (end < names.length && matchesName(part, names[end]!) ? end + 1 : []));
  }
  // Unlike in .gitignore, `docs/*` takes only the files directly in that folder.
  if (pattern.endsWith("/*")) return ends.includes(names.length);
  return ends.some((end) => end < names.length || !pattern.endsWith("/"));
}

/** Brackets are no wildcard here, and a backslash takes the meaning from the next character. */
function matchesName(part: string, name: string): boolean {
  const glob = part.replace(/\\?(\[)|\\(.)/g, (_, bracket?: string, other?: string) =>
    bracket || /[*?]/.test(other!) ? `[${bracket ?? other}]` : other!,
  );
  return searchForPathGlob(glob).regex.test(toByteString(name));
}
