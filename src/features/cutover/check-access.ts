import { ForgeError } from "../forge/model/connection.js";
import { type Audience, AUDIENCES, type ForgeRepo, type Kind } from "../forge/model/forge.js";
import { KIND_NAMES, type OldContents, type Plan, type Step } from "./model.js";
import type { Cutover } from "./read-contents.js";

type Need = Kind | "settings";

const NAMES: Record<Need, string> = { ...KIND_NAMES, settings: "settings" };

/** What keeps a plan from being carried out: a feature that is off, too wide an audience, or too low a role. */
export async function findAccessProblems(cutover: Cutover, plan: Plan): Promise<string[]> {
  const { repo: monorepo } = plan.monorepo;
  const problems: string[] = [];
  if (plan.copying.length > 0 && monorepo.archived) problems.push(`${monorepo.url} is archived. Unarchive it.`);
  for (const old of plan.olds) {
    const steps = plan.copying.filter((step) => step.old === old);
    for (const kind of new Set(steps.map((step) => kindOf(step)))) {
      const readers = monorepo.audience[kind];
      if (!readers) problems.push(`${monorepo.url} has its ${NAMES[kind]} turned off. Turn them on in its settings.`);
      else if (await isWider(cutover, readers, old, kind))
        problems.push(
          `${old.name}: more people can read the ${NAMES[kind]} of ${monorepo.url} than those of ${old.repo.url}. Make the monorepo private, or the old repository as open as it, or cut over the others with --only.`,
        );
    }
    const canMove =
      old.address.forge.url === cutover.address.forge.url && old.repo.transferTo(monorepo.path) && !old.repo.archived;
    if (!canMove && steps.some(({ type }) => type === "transfer"))
      problems.push(
        `${old.name}: --transfer works only within one owner on GitHub or within one GitLab, and not from an archived repository. Leave it out, and the issues are copied.`,
      );
  }
  for (const [repo, needs] of listNeeds(plan)) {
    const role = await repo.role();
    if (role === "read" || (role === "write" && needs.has("settings")))
      problems.push(
        `The token's user may not ${needs.has("settings") ? "archive" : "write to"} ${repo.url}. Give that user the right, or use another token.`,
      );
  }
  return [...new Set(problems)];
}

/** What the token's scopes forbid, whatever its user may do. */
export async function findScopeProblems(plan: Plan): Promise<string[]> {
  const problems: string[] = [];
  for (const [repo, needs] of listNeeds(plan))
    for (const need of needs) if (!(await mayWrite(repo, need))) problems.push(lacksScope(repo, need));
  return problems;
}

async function mayWrite(repo: ForgeRepo, need: Need): Promise<boolean> {
  try {
    await repo.tryWrite(need);
    return true;
  } catch (error) {
    if (!(error instanceof ForgeError)) throw error;
    return ![401, 403, 404].includes(error.status);
  }
}

function lacksScope({ url }: ForgeRepo, need: Need): string {
  return `The token may not write the ${NAMES[need]} of ${url}. Use one with that permission.`;
}

function listNeeds({ monorepo, copying, retiring }: Plan): Map<ForgeRepo, Set<Need>> {
  const needs = new Map<ForgeRepo, Set<Need>>();
  const add = (repo: ForgeRepo, need: Need): unknown => needs.set(repo, (needs.get(repo) ?? new Set<Need>()).add(need));
  for (const step of copying) {
    add(monorepo.repo, kindOf(step));
    if (step.type === "transfer") add(step.old.repo, "issue");
  }
  for (const step of retiring) add(step.old.repo, "original" in step ? step.original.kind : "settings");
  return needs;
}

/** Labels and milestones count as parts of issues, unless the old repository has only pull requests. */
function kindOf({ type, key, old }: Step): Kind {
  if (type === "label" || type === "milestone" || type === "close-milestone")
    return old.repo.audience.issue ? "issue" : "pull";
  const kind = key.split("/")[1] as Kind | "comment";
  return kind === "comment" ? "issue" : kind;
}

/** The members of one organisation or server are not those of another. */
async function isWider(
  { forges, address }: Cutover,
  readers: Audience,
  old: OldContents,
  kind: Kind,
): Promise<boolean> {
  const before = old.repo.audience[kind] ?? "private";
  const isSameForge = old.address.forge.url === address.forge.url;
  if (readers === "private") return false;
  if (before === "public") return !isSameForge && !(await forges.isOpenToAll(old.address));
  const isSameOwner = old.repo.path.split("/")[0]!.toLowerCase() === address.path.split("/")[0]!.toLowerCase();
  return (
    !isSameForge ||
    AUDIENCES.indexOf(readers) > AUDIENCES.indexOf(before) ||
    (before === "organisation" && !isSameOwner)
  );
}
