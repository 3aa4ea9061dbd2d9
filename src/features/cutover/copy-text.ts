import type { Post } from "../forge/model/forge.js";
import { shorten } from "../forge/model/shorten.js";
import { literal, markdownLink, type Passage } from "../forge/text/defuse.js";
import { makeHarmless } from "../forge/text/harmless.js";
import { type Mark, withMark } from "./marks.js";

/**
 * The body of a copy: who wrote the original and when, a link to it, and its text. All that is ours comes first, as the
 * text may leave a code block or a comment open.
 */
export function copyText(post: Post, mark: Mark, what: string, passage: Passage): { body: string; isCut: boolean } {
  const files = (post.links ?? []).map(({ name, url }) => markdownLink(literal(name), url));
  const head = [
    `> **${literal(post.author)}** wrote ${markdownLink(what, post.url)} on ${new Date(post.date).toISOString().slice(0, 10)}.`,
    ...(files.length > 0 ? [`Attached: ${files.join(", ")}.`] : []),
  ];
  for (let length = Math.min(post.body.length, passage.to.maxBody); ;) {
    const isCut = length < post.body.length;
    const text = length > 0 ? makeHarmless(shorten(post.body, length), passage, post.url) : "";
    const note = isCut ? ["It is too long for this forge, so its end is only there."] : [];
    const body = withMark(`${[...head, ...note].join(" ")}\n\n${text}`.trimEnd(), mark);
    if (body.length <= passage.to.maxBody || length === 0) return { body, isCut };
    length = Math.floor((length * passage.to.maxBody * 0.99) / body.length);
  }
}
