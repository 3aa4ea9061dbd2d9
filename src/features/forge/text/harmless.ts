import { parse, postprocess, preprocess } from "micromark";
import { gfm } from "micromark-extension-gfm";
import { breakAt, defuseWords, findActions, markdownLink, type Passage } from "./defuse.js";

type Part = "prose" | "code" | "html" | "address" | "url" | "label" | "alt";

const PARTS: Record<string, Part> = {
  codeFenced: "code",
  codeIndented: "code",
  codeText: "code",
  htmlFlow: "html",
  htmlText: "html",
  resourceDestinationString: "address",
  definitionDestinationString: "address",
  definition: "label",
  link: "label",
  image: "alt",
  autolink: "url",
  literalAutolink: "url",
};

/**
 * Markdown that reads as it did, and whose links lead where they led, but that notifies nobody and does nothing. `page` is
 * where the original is shown.
 */
export function makeHarmless(original: string, passage: Passage, page = ""): string {
  const text = original.replace(/\r\n?/g, "\n").replace(/^\ufeff/, "");
  const absolute = (link: string): string => {
    if (link.startsWith("#")) return page.replace(/#.*/, "") + link;
    return /^([a-z][a-z\d+.-]*:|\/\/)/i.test(link) ? link : passage.from.linkUrl(link);
  };
  // In <a href="…">#12</a>, as bots write it, the number is that of another project.
  let isInLink = false;
  const linkUp = (words: string, link: typeof markdownLink): string =>
    defuseWords(words, passage, isInLink ? undefined : link);
  const rewrite: Record<Part, (piece: string) => string> = {
    prose: (piece) => linkUp(piece, markdownLink),
    // Nothing inside a link is a mention or a reference, but Gitea does read the text of an image.
    label: (piece) => piece,
    alt: (piece) => defuseWords(piece, passage),
    url: (piece) => piece,
    code: (piece) => piece,
    address: absolute,
    html: (piece) =>
      piece.replace(/(<\/?[a-z][^<>]*>)|[^<]+/gi, (words, tag?: string) => {
        if (!tag) return linkUp(words, (label, url) => `<a href="${url}">${label}</a>`);
        if (/^<\/?a[\s>]/i.test(tag)) isInLink = /\shref=/i.test(tag);
        return tag.replace(/(?<=\s(?:src|href)=["']?)[^\s"'>]+/gi, absolute);
      }),
  };
  // What a keyword closes may be the link after it, so the whole text is searched.
  const actions = findActions(text);
  return split(text)
    .map(({ part, start, end }) => {
      const isSafe = part === "address" || part === "url" || (part === "code" && !passage.to.readsCode);
      const places = isSafe ? [] : actions.flatMap((at) => (at >= start && at < end ? at - start : []));
      return rewrite[part](breakAt(text.slice(start, end), places));
    })
    .join("");
}

/** The whole text, in pieces. A link's label may hold an image, whose address must be found too. */
function split(text: string): { part: Part; start: number; end: number }[] {
  const chunks = preprocess()(text, undefined, true);
  const events = postprocess(
    parse({ extensions: [gfm()] })
      .document()
      .write(chunks),
  );
  const pieces: ReturnType<typeof split> = [];
  const open: { part: Part; token?: object }[] = [{ part: "prose" }];
  let start = 0;
  for (const [event, token] of events) {
    const { part: outer, token: opener } = open.at(-1)!;
    const mayNest = outer === "prose" || outer === "label" || outer === "alt";
    const part = PARTS[token.type];
    if (event === "enter" ? !(part && mayNest) : opener !== token) continue;
    const end = (event === "enter" ? token.start : token.end).offset;
    pieces.push({ part: outer, start, end });
    start = end;
    if (event === "enter") open.push({ part: part!, token });
    else open.pop();
  }
  return [...pieces, { part: "prose", start, end: text.length }];
}
