// Each app fails without its sibling, as there is no registry. It must pass once the checklist's lines are copied in.

import { expect, test } from "vitest";
import { commitFiles, installed } from "../../../helpers/git.js";
import { Sandbox } from "../../../helpers/sandbox.js";
import { itemsOf, json, mergeProjects } from "../projects.js";
import { mavenUse, pom } from "../unlinked.js";

async function expectStepToLink(sources, follow) {
  const box = new Sandbox();
  const [{ next }] = itemsOf(await mergeProjects(box, sources), "unlinked");
  const env = {
    PATH: process.env.PATH,
    HOME: box.path("home"),
    TMPDIR: box.dir,
    MAVEN_OPTS: `-Duser.home=${box.path("home")}`,
    GRADLE_USER_HOME: box.path("home"),
    COMPOSER_ALLOW_SUPERUSER: "1",
    COMPOSER_DISABLE_NETWORK: "1",
  };
  box.write({ "home/.m2/settings.xml": "<settings><offline>true</offline></settings>" });
  commitFiles(box.out, "Link them", follow(next));
  expect(itemsOf(await box.update(), "unlinked")).toEqual([]);
  const { stdout } = await box.cli(["test", "config.json", "--json", "--only", "app"], { env, extendEnv: false });
  expect(JSON.parse(stdout).repos, stdout).toMatchObject([{ before: "failed", after: "passed" }]);
}

test.skipIf(!installed("mvn", "--version"))("Maven", async () => {
  // Unlike a jar, a list of versions needs no plugin to build.
  const use = mavenUse("lib", "1.0", "<type>pom</type><scope>import</scope>");
  const app = pom("app", `<dependencyManagement><dependencies>${use}</dependencies></dependencyManagement>`);
  await expectStepToLink({ app, lib: pom("lib") }, (next) => ({ "pom.xml": /<project>.*<\/project>/.exec(next)[0] }));
});

test.skipIf(!installed("gradle", "--version"))("Gradle", async () => {
  const app = {
    "build.gradle": "plugins { id 'java' }\ndependencies { implementation 'acme:core:1.0' }\n",
    "src/main/java/App.java": "class App extends Core {}\n",
  };
  const lib = {
    "settings.gradle": "rootProject.name = 'core'\n",
    "build.gradle": "plugins { id 'java' }\ngroup = 'acme'\n",
    "src/main/java/Core.java": "class Core {}\n",
  };
  await expectStepToLink({ app, lib }, (next) => ({ [/ to (\S+)\. /.exec(next)[1]]: /includeBuild\S+/.exec(next)[0] }));
});

test.skipIf(!installed("composer", "--version", "--no-interaction"))("Composer", async () => {
  const app = (...repositories) => ({
    require: { "acme/lib": "^2.1" },
    repositories: [...repositories, { "packagist.org": false }],
    scripts: { test: "php vendor/acme/lib/a.php" },
  });
  const lib = { "composer.json": json({ name: "acme/lib" }), "a.php": "" };
  await expectStepToLink({ app: { "composer.json": json(app()) }, lib }, (next) => ({
    "app/composer.json": json(app(JSON.parse(/\{.*\}/.exec(next)[0]))),
  }));
});
