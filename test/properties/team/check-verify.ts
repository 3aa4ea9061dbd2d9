import { isDeepStrictEqual } from "node:util";
import { expect } from "vitest";
import { pickClone } from "./clones.js";
import { arrivalsOf, shortName, usualName } from "./ref-names.js";
import { ancestry, fingerprints, headOf } from "./snapshot.js";

/** `verify` tells the truth: it fails if the monorepo lacks something, and passes if it lacks nothing. */
export async function checkVerify(world, upstreams, monorepo) {
  const expected = expectedVerdict(world, upstreams, monorepo);
  const clone = pickClone(world, "proof");
  world.log(`  verify in ${clone.title} (expected: ${expected.join(" or ")})`);
  world.box.config(world.config());
  const verify = () => clone.run((options) => world.box.verify(options));
  let { result, error } = await verify();
  if (clone.kind === "shallow" && error?.message.includes("git fetch --unshallow")) {
    clone.git("fetch", "--unshallow");
    ({ result, error } = await verify());
  }
  const verdict = error?.code ?? "pass";
  world.count(`verify: ${verdict}`);
  expect(expected, error?.message ?? "verify passed").toContain(verdict);
  if (result)
    for (const name of branchesTakenAway(upstreams, monorepo)) expect(`${result.notCompared}`).toContain(name);
}

function expectedVerdict(world, upstreams, monorepo) {
  const onDefaultBranch = fingerprints(ancestry(monorepo, headOf(world, monorepo)));
  const lacksSomething = (upstream) =>
    (upstream.tip !== upstream.source.syncedTip &&
      !onDefaultBranch.has(upstream.commits.get(upstream.tip).fingerprint)) ||
    [...upstream.pendingRefs.keys()].some((ref) => arrivalsOf(upstream, ref, monorepo).length === 0);
  // A source can change in ways that leave nothing lacking, such as by merging a branch that people have merged.
  const hasChanged = ({ source, refs, tip, pendingRefs }) =>
    tip !== source.imported.tip ||
    pendingRefs.size > 0 ||
    source.defaultBranch !== source.imported.defaultBranch ||
    refs.get("refs/notes/commits")?.id !== source.imported.notes;

  const { repos, defaultBranch } = world.appliedConfig;
  if (!isDeepStrictEqual(world.config().repos, repos)) return ["refused"];
  const whenRenamed = world.defaultBranch === defaultBranch ? [] : ["refused"];
  if (world.tagDeleted || upstreams.some(lacksSomething)) return ["verify", ...whenRenamed];
  return ["pass", ...(upstreams.some(hasChanged) ? ["verify"] : []), ...whenRenamed];
}

/** The branches that a source still has, and that people deleted or renamed. */
function branchesTakenAway(upstreams, monorepo) {
  return upstreams.flatMap(({ source, refs }) =>
    [...source.arrivedAt]
      .filter(([ref]) => ref.startsWith("refs/heads/") && refs.has(ref) && shortName(ref) !== source.defaultBranch)
      .filter(([, names]) => !names.some((name) => monorepo.refs.has(name)))
      .map(([ref]) => shortName(usualName(source, ref))),
  );
}
