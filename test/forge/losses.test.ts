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
