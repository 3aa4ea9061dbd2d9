import { expect, test } from "vitest";
import { stringify } from "yaml";
import { Random } from "../../../properties/random.js";
import { tipOf } from "../in-memory.js";
import { hoist, lint, workflows } from "./generate.js";
import { matches, starts } from "./github-filters.js";

const SEED = Number(process.env.SEED ?? 1);
const RUNS = Number(process.env.RUNS ?? 100);

const NAMES = ["api", "api-docs", "c++"];
const LAYOUTS = [NAMES, ["libs/api", "libs/api/site", "[x]"], ["!a/b", "!a", "web"], ["api", ".", "web"]];
const BRANCH_NAMES = ["{name}/{branch}", "{name}-{branch}", "old/{name}/{branch}", "{branch}-of-{name}"];
const TAG_NAMES = [
  { tagName: "{name}/{tag}" },
  { tagName: "{name}-{tag}" },
  { tagName: "{name}@{version}" },
  { tagName: "{name}/v{version}" },
  { tagName: "{tag}+{name}" },
  { tagRename: ":{name}-" },
  { tagRename: "v:{name}-v" },
  { tagRename: "rel/:{name}/" },
];
const SHARED = [[], ["develop"], ["release/*", "stable"], ["*"]];

const NAMES_OF = {
  branches: ["main", "master", "develop", "stable", "release/1", "release/2/rc", "fix-1", "wip/fix", "1.x"],
  tags: ["v1.0.0", "v2.1", "v1.0.0-rc", "1.5", "nightly", "rel/3", "vnext"],
  paths: ["README.md", "src/a.js", "src/deep/b.ts", "docs/a.md", "docs/api/README.md", "Makefile"],
};
const PATTERNS = {
  branches: [...NAMES_OF.branches, "**", "*", "*/*", "release/*", "release/**", "**/fix", "ma*", "*-*", "[0-9]+.x"],
  tags: [...NAMES_OF.tags, "**", "*", "v*", "v*.*.*", "v[0-9]+.[0-9]+", "v?[12].*", "*-rc", "rel/*", "[0-9]*", "v1*"],
  paths: [...NAMES_OF.paths, "**", "*", "*.md", "**.md", "**/README.md", "src/**", "docs/*", "**/*.[jt]s"],
};

function randomTriggers(random) {
  const filter = (kind) => {
    if (random.chance(0.4)) return {};
    const list = Array.from({ length: 1 + random.below(3) }, () => random.pick(PATTERNS[kind]));
    if (random.chance(0.3)) return { [`${kind}-ignore`]: list };
    return { [kind]: list.map((pattern, index) => (index > 0 && random.chance(0.4) ? `!${pattern}` : pattern)) };
  };
  const orEmpty = (filters) => (Object.keys(filters).length > 0 ? filters : null);
  if (random.chance(0.1)) return random.pick(["push", ["push", "pull_request"]]);
  return {
    push: orEmpty({ ...filter("branches"), ...filter("tags"), ...filter("paths") }),
    [random.pick(["pull_request", "pull_request_target"])]: orEmpty({ ...filter("branches"), ...filter("paths") }),
  };
}

/** Three projects, each of which may depend on the one after it. */
function randomMonorepo(random) {
  const [dirs, naming] = [random.pick(LAYOUTS), { branchName: random.pick(BRANCH_NAMES), ...random.pick(TAG_NAMES) }];
  const jobs = { test: { "runs-on": "ubuntu-latest", steps: [{ run: "make" }] } };
  const repos = NAMES.map((name, index) => {
    const on = randomTriggers(random);
    const usesNext = index < 2 && random.chance(0.5);
    const manifest = { name: `p${index}`, version: "1.0.0", dependencies: usesNext ? { [`p${index + 1}`]: "1" } : {} };
    const text = stringify({ on, jobs }, { collectionStyle: random.pick(["block", "block", "flow"]), nullStr: "" });
    const files = { ...workflows({ "ci.yml": text }), "package.json": JSON.stringify(manifest) };
    return [
      name,
      { ...naming, dir: dirs[index], default: random.pick(["main", "master", "develop"]), files, on, usesNext },
    ];
  });
  return {
    repos: Object.fromEntries(repos),
    top: { defaultBranch: random.pick(["main", "trunk"]), sharedBranches: random.pick(SHARED) },
  };
}

/** What happens in a source, with the same in the monorepo. The new names come from the code that names the real refs. */
function* eventsOf(random, { dir, branch: own, source }, config) {
  for (const tag of NAMES_OF.tags)
    yield [
      { type: "push", tag },
      { type: "push", tag: source.tagName(tag) },
    ];
  for (const type of ["push", "pull_request", "pull_request_target"])
    for (const branch of NAMES_OF.branches) {
      const files = random.shuffle(NAMES_OF.paths).slice(0, 1 + random.below(2));
      const isShared = config.isSharedBranch(branch) && branch !== config.defaultBranch;
      const names = [branch === own && config.defaultBranch, isShared && branch].filter(Boolean);
      for (const name of names.length > 0 ? names : [source.branchName(branch)])
        yield [
          { type, branch, files },
          { type, branch: name, files: files.map((file) => (dir ? `${dir}/${file}` : file)) },
        ];
    }
}

const withoutPaths = (on, type) =>
  on[type] ? { [type]: Object.fromEntries(Object.entries(on[type]).filter(([key]) => !key.startsWith("paths"))) } : on;

/** Whether the workflow of project `index` must run for an event of project `from`. Undefined if names cannot tell. */
function expected({ repos, tip }, index, from, before, after) {
  const { on, tagName, default: own } = repos[NAMES[index]];
  if (before.tag) {
    // A tag that keeps its name could be any project's, and {version} gives v1.5 and 1.5 one name.
    if (index !== from) return before.tag === after.tag ? undefined : false;
    const twin = /^v\d/.test(before.tag) ? before.tag.slice(1) : before.tag.replace(/^\d/, "v$&");
    const patterns = (on.push?.tags ?? on.push?.["tags-ignore"] ?? []).map((pattern) => pattern.replace(/^!/, ""));
    const isAmbiguous = patterns.some((pattern) => matches(pattern, twin) && !matches(pattern, before.tag));
    return tagName?.includes("{version}") && isAmbiguous ? undefined : starts(on, before);
  }
  if (index === from) return starts(on, before);
  if (from < index || !NAMES.slice(index, from).every((name) => repos[name].usesNext)) return false;
  const anyFile = withoutPaths(on, before.type);
  if (after.branch === tip.config.defaultBranch) return starts(anyFile, { ...before, branch: own });
  if (after.branch === before.branch) return starts(anyFile, before);
  // A sibling's own branch never had a name in this project, so only a workflow for all branches is sure to run.
  return Object.keys(anyFile[before.type] ?? {}).length === 0 ? starts(anyFile, before) : undefined;
}

test("the same pushes, pull requests and tags start each workflow as before, and changes to its siblings", async () => {
  const counts = { true: 0, false: 0, undefined: 0 };
  for (let seed = SEED; seed < SEED + RUNS; seed++) {
    const random = new Random(seed);
    const { repos, top } = randomMonorepo(random);
    const tip = tipOf(repos, top);
    const generated = Object.values((await hoist(repos, top)).values);
    const moved = [0, 1, 2].filter((index) => tip.projects[index].dir !== "");
    expect(generated, `seed ${seed}`).toHaveLength(moved.length);

    for (const [from, project] of tip.projects.entries())
      for (const [before, after] of eventsOf(random, project, tip.config))
        for (const [at, index] of moved.entries()) {
          const wanted = expected({ repos, tip }, index, from, before, after);
          counts[wanted]++;
          if (wanted === undefined || starts(generated[at].on, after) === wanted) continue;
          const story = {
            seed,
            top,
            of: NAMES[index],
            on: repos[NAMES[index]].on,
            now: generated[at].on,
            before,
            after,
          };
          expect.fail(`It must ${wanted ? "" : "not "}run: ${JSON.stringify(story)}`);
        }
  }
  if (process.env.COUNTS) console.log(counts);
  expect(counts.true).toBeGreaterThan(30 * RUNS);
  expect(counts.undefined).toBeLessThan(counts.false / 5);
});

test("actionlint accepts the generated filters", async () => {
  for (let seed = SEED; seed < SEED + RUNS / 20; seed++) {
    const { repos, top } = randomMonorepo(new Random(seed));
    for (const text of Object.values((await hoist(repos, top)).texts)) expect(await lint(text), text).toEqual([]);
  }
});
