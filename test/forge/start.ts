import { cutOver } from "../../src/index.js";
import { Sandbox } from "../helpers/sandbox.js";

let count = 0;

/** A source with a branch and a tag on one forge, and an empty monorepo on the same or another. */
export async function start(from, to, { config = {}, visibility } = {}) {
  const box = new Sandbox();
  const [api, mono] = [`o${++count}/api`, `o${count}/mono`];
  await from.publish(box.repo("api", "A@1 F@2 main=A fix=F tags/v1=A"), api, visibility && { visibility });
  await to.addRepo(mono, visibility && { visibility });

  box.config({ forges: [from.entry, to.entry], repos: [{ url: from.gitUrl(api), ...config }] });
  const cutover = (options?) => cutOver(box.file, to.gitUrl(mono), { apply: true, ...options });
  return { box, api, mono, cutover, sync: () => box.sync(to.gitUrl(mono)) };
}
