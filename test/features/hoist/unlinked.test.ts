import { expect, test } from "vitest";
import { MAVEN } from "../../../src/features/hoist/ecosystems/maven/maven.js";
import { ManifestReader } from "../../../src/features/hoist/packages/manifest-reader.js";
import { planProjects, tipOf } from "./in-memory.js";
import { itemsOf, json, placesOf } from "./projects.js";
import { mavenUse, pom } from "./unlinked.js";

test("Maven: a module's dependency is found through properties, and not in a comment or a fixture", async () => {
  const use = mavenUse("lib", "${lib.version}").replace("acme", "${project.groupId}");
  const report = await planProjects(
    {
      app: {
        ...pom("app", "<properties><lib.version>0.9</lib.version></properties><modules><module>web</module></modules>"),
        "web/pom.xml": `<project><parent><groupId>acme</groupId><artifactId>app</artifactId><relativePath/></parent>\n<artifactId>web</artifactId>\n<dependencies>${use}</dependencies></project>`,
      },
      other: { ...pom("other", `<!-- ${mavenUse("lib", "1.0")} -->`), "it/pom.xml": pom("it", use)["pom.xml"] },
      lib: pom("lib"),
    },
    { dirs: { lib: "r&d/lib" } },
  );
  expect(report.files).toEqual({});
  expect(itemsOf(report)).toMatchObject([
    { code: "sibling-version", file: "app/web/pom.xml", line: 3, message: expect.stringContaining("acme:lib 0.9") },
    {
      code: "unlinked",
      next: expect.stringContaining("<modules><module>r&amp;d/lib</module><module>app</module></modules>"),
    },
  ]);
});

test.each([
  ["build.gradle", "implementation 'acme:core:1.0'"],
  ["build.gradle", "api group: 'acme', name: 'core', version: '1'"],
  ["web/build.gradle.kts", 'implementation("acme:extras:$v")'],
  ["gradle/libs.versions.toml", 'core = { module = "acme:core", version = "1" }'],
])("Gradle: %s with %s", async (path, text) => {
  const lib = {
    "settings.gradle": "rootProject.name = 'core'\ninclude 'extras'",
    "gradle.properties": "group=acme\n",
    "build.gradle": "",
    "extras/build.gradle": "",
  };
  const app = { "settings.gradle.kts": '// includeBuild("../$lib")', [path]: text };
  const report = await planProjects({ app, lib }, { dirs: { lib: "$lib" } });
  expect(itemsOf(report)).toMatchObject([
    {
      file: `app/${path}`,
      line: 1,
      next: expect.stringContaining('includeBuild("../\\$lib") to app/settings.gradle.kts'),
    },
  ]);
});

test("Composer: a path repository with a glob counts as a link", async () => {
  const app = (more) => ({ "composer.json": json({ "require-dev": { "Acme/Lib": "^1" }, ...more }) });
  const repositories = { local: { type: "path", url: "../l*" } };
  const lib = { "composer.json": json({ name: "acme/lib" }) };
  expect(placesOf(await planProjects({ a: app({}), b: app({ repositories }), lib }), "unlinked")).toEqual([
    "a/composer.json:3",
  ]);
});

test("Maven: the step names the settings that a run at the root ignores, and leaves a jar there a jar", async () => {
  const app = pom("app", `<dependencies>${mavenUse("lib", "1.0")}</dependencies>`);
  const stepFor = async (...args: Parameters<typeof planProjects>) =>
    itemsOf(await planProjects(...args), "unlinked")[0].next;
  expect(await stepFor({ app, lib: { ...pom("lib"), ".mvn/maven.config": "" } })).toContain(
    "ignores lib/.mvn/maven.config",
  );
  const jar = { "pom.xml": app["pom.xml"].replace("<packaging>pom</packaging>", "") };
  expect(await stepFor({ app: jar, lib: pom("lib") }, { dirs: { app: "." } })).toContain('Run "mvn install"');
});

test("Maven: the tests select no module that only a profile has", async () => {
  const modules = (name) => `<modules><module>${name}</module></modules>`;
  const files = {
    ...pom("app", `${modules("a")}<profiles><profile>${modules("b")}</profile></profiles>`),
    "a/pom.xml": pom("a")["pom.xml"],
    "b/pom.xml": pom("b")["pom.xml"],
  };
  const tip = tipOf({ top: { dir: ".", files: pom("top", modules("app")) }, app: { files } });
  const found = await MAVEN.read(new ManifestReader(tip, tip.projects));
  const { test } = await MAVEN.findCommands(tip, found, { owner: tip.projects[1], scratch: "" });
  expect(test[0].words).toContain("app,app/a");
});
