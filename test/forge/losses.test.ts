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
