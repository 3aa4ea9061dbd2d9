import { chunks } from "../../../lib/collections.js";
import { joinPath } from "../../../lib/text/paths.js";
import { ownTagShapes } from "../workflows/own-tags.js";
import type { Placement } from "../workflows/placement.js";
import { ruleOf } from "../workflows/ref-filters.js";
import { marksNames, type NameRule } from "../workflows/ref-naming.js";
import { asList, asMap, asText, type YamlMap } from "../yaml/yaml-file.js";
import { type Event, MAYBE, NEVER } from "./events.js";
import { allOf, anyOf, escapeText } from "./expressions.js";
import type { MovedPipeline } from "./move-pipeline.js";
import { SOURCE_VARIABLE } from "./move-refs.js";
import { PROJECT_VARIABLE } from "./notes.js";
import { jobsIn } from "./resolve-config.js";

/** GitLab's limit for one `changes`. */
const MAX_PATHS = 50;

/** The job of the root pipeline that starts a project's pipeline. */
export function triggerJob(pipeline: MovedPipeline, events: readonly Event[], placement: Placement): YamlMap {
  const { label } = placement;
  const { own, others } = ownTagShapes(placement);
  const unwanted = [
    `$${PROJECT_VARIABLE} && $${PROJECT_VARIABLE} != "${label}"`,
    ...events.flatMap(({ condition, hasJobs }) => (hasJobs === NEVER ? condition : [])),
    ...(own && marksNames(own) ? [`$CI_COMMIT_TAG && $CI_COMMIT_TAG !~ ${patternOf(own)}`] : []),
    ...others.map((other) => `$CI_COMMIT_TAG =~ ${patternOf(other)}`),
  ];
  const reasons = reasonsToRun(pipeline, placement);
  // A child that its `workflow` turns away fails the trigger job too, so those rules are repeated here.
  const workflow = asList(asMap(pipeline.config.workflow).rules ?? {}).map(asMap);
  const rules = workflow.flatMap(({ if: written, changes, exists, when }): YamlMap[] => {
    const condition = asText(written).replaceAll(`$${SOURCE_VARIABLE}`, () => "$CI_PIPELINE_SOURCE");
    const rule = { ...(condition && { if: condition }), ...(changes && { changes }), ...(exists && { exists }) };
    if (when === "never") return [{ ...rule, when }];
    return changes
      ? [rule]
      : reasons.map((reason) => ({ ...rule, ...reason, if: allOf([condition, asText(reason.if)]) }));
  });
  return {
    inherit: { variables: false },
    variables: { ...workflowVariables(pipeline), [SOURCE_VARIABLE]: "$CI_PIPELINE_SOURCE" },
    trigger: { include: pipeline.include, strategy: "mirror", forward: { pipeline_variables: true } },
    rules: [...unwanted.map((condition) => ({ if: condition, when: "never" })), ...rules],
  };
}

/** The pipeline's own variables that its `workflow` tests. The trigger job needs them too. */
export function workflowVariables({ config }: MovedPipeline): YamlMap {
  const conditions = asList(asMap(config.workflow).rules).map((rule) => ({ ...asMap(rule), variables: null }));
  const names = new Set(JSON.stringify(conditions).match(/(?<=\$\{?)\w+/g));
  const tested = Object.entries(asMap(config.variables)).filter(([name]) => names.has(name));
  return Object.fromEntries(tested.map(([name, value]) => [name, asText(asMap(value).value ?? value)]));
}

/** A job that does nothing, for the kinds of pipeline in which it is not certain that any other runs. */
export function fillerJob({ config }: MovedPipeline, events: readonly Event[]): YamlMap | undefined {
  const uncertain = events.filter(({ starts, hasJobs }) => starts !== NEVER && hasJobs === MAYBE);
  if (uncertain.length === 0) return undefined;
  // The runners that take another job take this one.
  const model = jobsIn(config).find(
    ([, { script, tags, image }]) => script && !JSON.stringify([tags, image]).includes("$"),
  );
  const { tags, image } = model?.[1] ?? {};
  return {
    stage: asList(config.stages).find((stage) => stage !== ".pre" && stage !== ".post") ?? "test",
    inherit: { default: ["image", "tags"] },
    ...(tags && { tags }),
    ...(image && { image }),
    needs: [],
    variables: { GIT_STRATEGY: "none" },
    script: ['echo "GitLab fails a child pipeline that has no job."'],
    rules: uncertain.map(({ condition }) => ({ if: condition })),
  };
}

function reasonsToRun({ parts, childParts }: MovedPipeline, placement: Placement): YamlMap[] {
  const { project, siblings, rootManifests, config } = placement;
  const folders = [project, ...siblings].map(({ dir }) => joinPath(dir.replace(/[*?[\]{}\\]/g, "\\$&"), "**/*"));
  const lists = [
    ...chunks([...folders, ...rootManifests, ...[...parts, ...childParts].map(({ path }) => path)], MAX_PATHS),
  ];
  const branches = ruleOf(placement, "branches");
  // `changes` is always true for these.
  const always = ["$CI_COMMIT_TAG", "$CI_PIPELINE_SOURCE !~ /^(push|merge_request_event)$/"];
  // It is true for a new branch too, which has no commit before the push.
  const hasDiff = [
    "$CI_MERGE_REQUEST_ID",
    "$CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH",
    "$CI_COMMIT_BEFORE_SHA !~ /^0+$/",
  ];
  return [
    { if: anyOf([...always, ...(marksNames(branches) ? [`$CI_COMMIT_BRANCH =~ ${patternOf(branches)}`] : [])]) },
    ...lists.map((paths) => ({ if: anyOf(hasDiff), changes: paths })),
    // Without this, a push for another project would turn a failing branch green.
    ...lists.map((paths) => ({
      if: "$CI_COMMIT_BRANCH && $CI_COMMIT_BRANCH != $CI_DEFAULT_BRANCH",
      changes: { paths, compare_to: `refs/heads/${config.defaultBranch}` },
    })),
  ];
}

function patternOf({ prefix, suffix }: NameRule): string {
  return `/^${escapeText(prefix)}.+${suffix && `${escapeText(suffix)}$`}/`;
}
