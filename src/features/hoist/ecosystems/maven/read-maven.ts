import { resolveFolder } from "../../packages/folders.js";
import type { ManifestReader } from "../../packages/manifest-reader.js";
import type { Found, Manifest, Package } from "../../packages/package.js";

export interface Pom extends Package {
  /** The folders of its `<modules>`, as paths from the root. */
  readonly modules: readonly string[];
  /** Those that no profile has to add. */
  readonly usualModules: readonly string[];
  readonly packaging: string;
}

interface Element {
  readonly name: string;
  readonly children: Element[];
  text: string;
}

export const POM = "pom.xml";

/** The POM at the top of each folder, and its modules there. Any other may be a fixture. */
export async function readPoms(reader: ManifestReader): Promise<Found<Pom>> {
  const packages: Pom[] = [];
  for (const owner of reader.owners) {
    const own: Pom[] = [];
    // A parent's properties count in its modules, and it is usually the POM that lists them.
    const properties = new Map<string, string>();
    for (const path of owner.files.filter((each) => /(^|\/)pom\.xml$/.test(each)).sort((a, b) => a.length - b.length)) {
      const manifest = await reader.readText(owner, path);
      if (manifest) own.push(toPom(manifest, path === POM ? properties : new Map(properties)));
    }
    packages.push(
      ...reactorOf(
        own.find(({ dir }) => dir === owner.dir),
        own,
      ),
    );
  }
  return { packages, unreadable: reader.unreadable };
}

/** The POMs that a run of Maven in the folder of `top` builds. */
export function reactorOf(
  top: Pom | undefined,
  poms: readonly Pom[],
  key: "modules" | "usualModules" = "modules",
): Pom[] {
  const built = new Set(top && [top]);
  for (const each of built) for (const pom of poms) if (each[key].includes(pom.dir)) built.add(pom);
  return [...built];
}

function toPom(manifest: Manifest, properties: Map<string, string>): Pom {
  const elements = parseElements(manifest.text);
  const project = elements.find(({ name }) => name === "project");
  const child = (of: Element | undefined, name: string): Element | undefined =>
    of?.children.find((each) => each.name === name);
  const fill = (text = ""): string =>
    text.trim().replace(/\$\{([\w.-]+)\}/g, (whole, key: string) => properties.get(key) ?? whole);
  const read = (of: Element | undefined, name: string): string => fill(child(of, name)?.text);
  for (const { name, text } of child(project, "properties")?.children ?? []) properties.set(name, text.trim());
  const [group, version] = ["groupId", "version"].map((key) => {
    properties.set(`project.${key}`, read(project, key) || read(child(project, "parent"), key));
    return properties.get(`project.${key}`)!;
  });
  const modulesIn = (some: readonly Element[]): string[] =>
    some
      .filter(({ name }) => name === "module")
      .map(({ text }) => resolveFolder(manifest.dir, fill(text).replace(/\/pom\.xml$/, "")));
  return {
    ...manifest,
    name: `${group}:${read(project, "artifactId")}`,
    version: version!,
    packaging: read(project, "packaging") || "jar",
    modules: modulesIn(elements),
    usualModules: modulesIn(child(project, "modules")?.children ?? []),
    dependencies: elements
      .filter(({ name }) => ["parent", "dependency", "plugin"].includes(name))
      .map((each) => ({
        name: `${read(each, "groupId")}:${read(each, "artifactId")}`,
        range: read(each, "version"),
        landmarks: [`<${each.name}>`, `>${read(each, "artifactId")}<`],
      })),
  };
}

/** All elements, in the order in which they start. A POM has nothing of use in attributes. */
function parseElements(xml: string): Element[] {
  const all: Element[] = [];
  const open: Element[] = [];
  const token = /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<(\/?)([\w.:-]+)(\s[^<>]*|\/)?>([^<]*)/gs;
  for (const [, slash, name, rest = "", text = ""] of xml.matchAll(token)) {
    if (slash) open.pop();
    if (slash || !name) continue;
    const element = { name, children: [], text: text.replaceAll("&lt;", "<").replaceAll("&amp;", "&") };
    open.at(-1)?.children.push(element);
    all.push(element);
    if (!rest.endsWith("/")) open.push(element);
  }
  return all;
}
