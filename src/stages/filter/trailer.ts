const TRAILER = /^[A-Za-z0-9-]+[ \t]*:/;
const BY_GIT = /^(Signed-off-by: |\(cherry picked from commit )/;

/** Adds a trailer: to the last paragraph if git reads that as trailers, and otherwise as a paragraph of its own. */
export function addTrailer(message: string, trailer: string): string {
  const body = message.trimEnd();
  if (body === "") return `${trailer}\n`;
  const paragraphs = body.trimStart().split(/\n(?:[ \t\r]*\n)+/);
  return `${body}${paragraphs.length > 1 && isTrailerBlock(paragraphs.at(-1)!) ? "\n" : "\n\n"}${trailer}\n`;
}

/** All lines are trailers; or a quarter are, and git wrote one of them. Indented lines continue the one before. */
function isTrailerBlock(paragraph: string): boolean {
  const lines = paragraph.split(/\n(?![ \t])/);
  const trailers = lines.filter((line) => TRAILER.test(line) || BY_GIT.test(line)).length;
  return trailers === lines.length || (lines.some((line) => BY_GIT.test(line)) && trailers * 4 >= lines.length);
}
