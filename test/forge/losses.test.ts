import { describe, expect, test } from "vitest";
import { failure } from "../helpers/sandbox.js";
import { answer } from "./front.js";
import { start } from "./start.js";
import { useForge } from "./world.js";

const gitlab = useForge("gitlab");
const github = useForge("github");

const named = ({ warnings }, code) => warnings.flatMap((each) => (each.code === code ? each.paths : []));

describe.each([
  ["GitHub", github, ""],
  ["GitLab", gitlab, "/-"],
])("on %s", (_, forge, dash) => {
  test("a hash in an issue leads to the old commit, as the monorepo has another", async () => {
    const { box, api, mono, cutover, sync } = await start(forge, forge);
    const hash = box.repos.api.ids.F.slice(0, 8);
    forge.addIssue(api, { title: "One", body: `Since ${hash}, not deadbeef` });
    await sync();
    await cutover();
    expect(forge.read(mono).issues[0].body).toContain(
      `Since [${hash}](${forge.url}/${api}${dash}/commit/${hash}), not deadbeef`,
    );
  });
});

test("a GitLab milestone that a run left open is closed by the next, and stays open once people reopen it", async () => {
  const { api, mono, cutover, sync } = await start(gitlab, gitlab);
  gitlab.addMilestone(api, "Done");
  Object.assign(gitlab.store.repo(api).milestones[0], { closed: true, description: "Text" });
  await sync();
  gitlab.front.fault = (line) => /^PUT .*milestones/.test(line) && { before: answer(400) };
  await failure(cutover());
  gitlab.front.fault = undefined;
  expect((await cutover()).warnings).toEqual([]);
  const { milestones } = gitlab.store.repo(mono);
  expect(milestones).toMatchObject([{ closed: true, description: "Text" }]);
  milestones[0].closed = false;
  await cutover();
  expect(milestones).toMatchObject([{ closed: false }]);
});

test("a shared milestone is open if one repo has it open, and a text that it does not get is named", async () => {
  const { box, api, mono, cutover, sync } = await start(github, github);
  const web = api.replace("api", "web");
  await github.publish(box.repo("web", "x@1"), web);
  for (const path of [api, web]) for (const title of ["v1", "v2"]) github.addMilestone(path, title);
  github.store.repo(api).milestones[0].closed = true;
  github.store.repo(web).milestones[1].description = "Our plan";
  box.config({ forges: [github.entry], repos: [api, web].map(github.gitUrl) });
  await sync();
  expect(named(await cutover(), "milestone-shared")).toEqual(["v2"]);
  expect(github.store.repo(mono).milestones).toMatchObject([{ closed: false }, { closed: false }]);
});

test("what was closed, reopened or published since it was copied is named, and what --archive closed is not", async () => {
  const { api, cutover, sync } = await start(github, github);
  for (const closed of [false, true, false, true]) github.addIssue(api, { title: "One", body: "", closed });
  github.addPull(api, { title: "Fix", body: "", head: "fix" });
  github.addRelease(api, { tag: "v1", title: "One", draft: true });
  await sync();
  expect(named(await cutover({ closed: true }), "state-differs")).toEqual([]);
  const { items, releases, url } = github.store.repo(api);
  for (const item of [items[0], items[1], items[4]]) item.closed = !item.closed;
  releases[0].draft = false;
  const changed = ["issues/1", "issues/2", "pull/5", "releases/tag/v1"].map((path) => `${url}/${path}`);
  expect(named(await cutover({ apply: false }), "state-differs")).toEqual(changed);
  await cutover({ archive: true });
  expect(named(await cutover(), "state-differs")).toEqual(changed.toSpliced(1, 1));
});

test("issues that are turned off, and a second file of one name, are named", async () => {
  const { api, mono, cutover, sync } = await start(gitlab, github);
  gitlab.addIssue(api, { title: "Hidden", body: "" });
  gitlab.configure(api, { issuesAccess: "disabled" });
  gitlab.addRelease(api, { tag: "v1", title: "One", files: { "a.zip": "A", "b.zip": "B" } });
  gitlab.store.repo(api).releases[0].files[1].name = "a.zip";
  await sync();
  const report = await cutover();
  expect(named(report, "turned-off")).toEqual(["issues"]);
  expect(named(report, "same-file-name")).toEqual([`${gitlab.url}/${api}/-/releases/v1`]);
  expect(github.read(mono).releases[0].files).toEqual({ "a.zip": "A" });
});

test("a file that the forge refuses is named, with a step that lets the run go on", async () => {
  const { api, mono, cutover, sync } = await start(github, github);
  github.addRelease(api, { tag: "v1", title: "One", files: { "big.iso": "Large" } });
  await sync();
  const statuses = [502, 413];
  github.front.fault = (line) => /^POST .*assets/.test(line) && { before: answer(statuses.shift()) };
  expect((await failure(cutover())).message).toContain(
    `attach a small file of that name at ${github.url}/${mono}/releases/`,
  );
  github.store.repo(mono).releases[0].files.push({ id: 1, name: "big.iso", content: Buffer.from("See the original") });
  await cutover();
  expect(github.read(mono).releases).toMatchObject([{ draft: false }]);
});
