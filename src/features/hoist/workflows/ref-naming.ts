import { HEADS, TAGS } from "../../../lib/git/refs/refs.js";
import { shortRef } from "../../../lib/text/ref-name.js";
import { fillTemplate } from "../../../lib/text/template.js";
import type { Project } from "../model/tip.js";

/** A new name is the old one between a prefix and a suffix. */
export interface NameRule {
  readonly prefix: string;
  readonly suffix: string;
  /** `{version}`: a `v` before a digit is dropped first. */
  readonly dropsV?: boolean;
  /** `tagRename`: the start of the old name that gives way to the prefix. Names without it stay as they are. */
  readonly replaces?: string;
}

/** How a source's refs are renamed. A rule is undefined if its template has the old name twice or not at all. */
export interface RefNaming {
  readonly branches: NameRule | undefined;
  readonly tags: NameRule | undefined;
}

export function refNamingOf(project: Project): RefNaming {
  const { name, dir, source } = project;
  if (!source) return { branches: inferRule(project, HEADS), tags: inferRule(project, TAGS) };
  const { branchName, tagName, tagRename } = source.refTemplates;
  const fill = (template: string): string => fillTemplate(template, { name, dir });
  const withoutRoot = (template: string): string => (dir === "" ? template.replace("{dir}/", "") : template);
  const split = (template: string, placeholder: RegExp): NameRule | undefined => {
    const [prefix = "", suffix, ...more] = withoutRoot(template).split(placeholder).map(fill);
    if (suffix === undefined || more.length > 0) return undefined;
    return { prefix, suffix, dropsV: /\{version\}/.test(template) };
  };
  const branches = split(branchName, /\{branch\}/);
  if (tagRename === undefined) return { branches, tags: split(tagName, /\{(?:tag|version)\}/) };
  const [replaces, prefix = ""] = tagRename.split(":");
  return { branches, tags: { prefix: fill(withoutRoot(prefix)), suffix: "", replaces } };
}

/** Whether the project's refs have the names that the rules give. A hook can see to it that they do not. */
export function explainsRefs({ naming, project }: { naming: RefNaming; project: Project }): boolean {
  return explains(naming.branches, renamesIn(project, HEADS)) && explains(naming.tags, renamesIn(project, TAGS));
}

/** A source that has left the config has no templates any more, but the names of its refs show what they were. */
function inferRule(project: Project, namespace: string): NameRule {
  const renames = renamesIn(project, namespace);
  const usual = { prefix: `${project.name}/`, suffix: "" };
  const [from = "", to = ""] = renames.find(([old, moved]) => old !== moved) ?? renames[0] ?? [];
  const around = (kept: string): NameRule => {
    const at = to.lastIndexOf(kept);
    return { prefix: to.slice(0, at), suffix: to.slice(at + kept.length) };
  };
  const swaps = Array.from(from, (_, at) => ({ ...around(from.slice(at)), replaces: from.slice(0, at) }));
  const candidates = [usual, around(from), { ...around(from.replace(/^v/, "")), dropsV: true }, ...swaps];
  return candidates.find((rule) => explains(rule, renames)) ?? usual;
}

function renamesIn({ refs }: Project, namespace: string): [from: string, to: string][] {
  return refs
    .filter(({ from, shared }) => !shared && from.startsWith(namespace))
    .map(({ from, to }) => [shortRef(from), shortRef(to)]);
}

function explains(rule: NameRule | undefined, renames: readonly [string, string][]): boolean {
  return !rule || renames.every(([from, to]) => rename(rule, from) === to);
}

export function rename({ prefix, suffix, dropsV, replaces = "" }: NameRule, name: string): string {
  if (!name.startsWith(replaces)) return name;
  return prefix + (dropsV ? name.replace(/^v(?=\d)/, "") : name.slice(replaces.length)) + suffix;
}

/** Whether all names of `inner` look like names of `outer` too, as `api-docs-1.0` does for `api-{tag}`. */
export function isNarrower(inner: NameRule, outer: NameRule): boolean {
  return inner.prefix.startsWith(outer.prefix) && inner.suffix.endsWith(outer.suffix) && !haveSameShape(inner, outer);
}

export function haveSameShape(a: NameRule, b: NameRule): boolean {
  return a.prefix === b.prefix && a.suffix === b.suffix;
}

/** Whether names get a prefix or a suffix. */
export function marksNames({ prefix, suffix }: NameRule): boolean {
  return prefix + suffix !== "";
}
