import { parse } from "yaml";
import { hoistGitlabCi } from "../../../../src/features/hoist/gitlab/hoist-gitlab-ci.js";
import { tipOf } from "../in-memory.js";

export const CD = 'cd "$CI_PROJECT_DIR/libs/api"';
const reference = {
  tag: "!reference",
  collection: "seq",
  resolve: (list) => `reference to ${list.items.join(" ")}`,
} as const;

/** Hoists the pipeline of the repo `api`, whose default branch was master. Its jobs have their merge keys applied. */
export async function hoist(text, { files = {}, others = {}, top = {}, ...api } = {}) {
  const repos = { api: { dir: "libs/api", files: { ".gitlab-ci.yml": text, ...files }, ...api }, ...others };
  const result = await hoistGitlabCi(tipOf(repos, top));
  const texts = Object.fromEntries(
    result.files.map(({ path, text }) => [path.replace(".gitlab/pipelines/", ""), text]),
  );
  const read = (path) => texts[path] && parse(texts[path], { merge: true, uniqueKeys: false, customTags: [reference] });
  const items = [...result.items, ...result.files.flatMap((file) => file.items ?? [])].filter(
    ({ code }) => code !== "settings",
  );
  return { texts, read, items, jobs: read("api.yml"), trigger: read(".gitlab-ci.yml")?.["api-pipeline"] };
}

/** Hoists one job with these keys. */
export async function move(keys, options?) {
  const result = await hoist(`a: ${JSON.stringify({ script: "x", ...keys })}\n`, options);
  return { ...result, job: result.jobs.a };
}
