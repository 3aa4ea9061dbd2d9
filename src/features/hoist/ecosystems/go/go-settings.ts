// Under a go.work, its `go`, `toolchain` and `godebug` lines take the place of those in each go.mod.

import type { TodoItem } from "../../../../core/report/report.js";
import type { Harm } from "../../packages/members.js";
import { placeIn } from "../../packages/package.js";
import { GO_WORK, goDirectives, type GoModule } from "./read-go.js";

export interface Settings {
  readonly go: string;
  readonly toolchain: string | undefined;
  /** Each as `key=value`. */
  readonly godebug: readonly string[];
}

/** The first version that has workspaces. */
const OLDEST_GO = "1.18";
/** From this version on, a `go` line is a requirement, and no longer advice. */
const FIRST_STRICT_GO = "1.21";

/** The newest versions that any member asks for, and the `godebug` settings on which the `exposed` ones agree. */
export function chooseSettings(members: readonly GoModule[], exposed: readonly GoModule[]): Settings {
  const newest = (versions: string[]): string => versions.sort(compareGoVersions).at(-1)!;
  const go = newest([OLDEST_GO, ...members.map((member) => member.go)]);
  const named = members.flatMap(
    ({ text }) => /^go(1[\w.]+)$/.exec(goDirectives(text, "toolchain")[0]?.[0] ?? "")?.[1] ?? [],
  );
  const toolchain = newest([go, ...named]);
  const [first = [], ...others] = exposed.map((module) => godebugOf(module.go, godebugLines(module.text)));
  const godebug = first.filter((each) => each !== defaultOf(go) && others.every((other) => other.includes(each)));
  return { go, toolchain: toolchain === go ? undefined : toolchain, godebug };
}

export function godebugLines(text: string): string[] {
  return goDirectives(text, "godebug").map((words) => words.join(""));
}

export function findOtherGodebug(exposed: readonly GoModule[], { go, godebug }: Settings): Harm[] {
  const shared = godebugOf(go, godebug);
  return exposed.flatMap((module) => {
    const lines = godebugLines(module.text);
    const lost = godebugOf(module.go, lines).find((each) => !shared.includes(each));
    if (lost === undefined) return [];
    if (lines.includes(lost))
      return {
        place: placeIn(module, "godebug", lost),
        reason: `this module loses its godebug ${lost}, which not all modules have`,
        remedy: "move the setting to a //go:debug line in its main packages and tests",
      };
    return {
      place: placeIn(module, "\ngo ", "go "),
      reason: `this module's programs and tests get the GODEBUG defaults of Go ${go}, which change how they behave`,
      remedy: `raise this "go" line to ${go}`,
    };
  });
}

export function findOlderGo(members: readonly GoModule[], { go }: Settings): TodoItem[] {
  if (compareGoVersions(go, FIRST_STRICT_GO) < 0) return [];
  return members
    .filter((member) => compareGoVersions(member.go, go) < 0)
    .map((member) => ({
      code: "workspace",
      ...placeIn(member, "\ngo ", "go "),
      message: `Another module makes the root ${GO_WORK} ask for Go ${go}, so an older Go fails here, or downloads that one.`,
      next: 'Raise this "go" line and the versions in its CI, or set GOWORK=off in the jobs that test older versions.',
    }));
}

/** Without a `default` key, the `go` line says which release's behaviour a program keeps. */
function godebugOf(go: string, lines: readonly string[]): readonly string[] {
  return lines.some((each) => each.startsWith("default=")) ? lines : [...lines, defaultOf(go)];
}

/** All versions up to 1.20 have the same defaults. */
function defaultOf(go: string): string {
  return `default=go1.${Math.max(20, Number(/^1\.(\d+)/.exec(go)?.[1] ?? 0))}`;
}

/** Go's order is 1.21, 1.21rc1, 1.21.0. */
export function compareGoVersions(a: string, b: string): number {
  const parts = (version: string): number[] => {
    const [, major, minor, kind = "", number] = /^(\d+)\.(\d+)(\.|rc|beta)?(\d+)?$/.exec(version) ?? [];
    return [major, minor, ["", "beta", "rc", "."].indexOf(kind), number].map((part) => Number(part ?? 0));
  };
  const theirs = parts(b);
  const differences = parts(a).map((part, index) => part - theirs[index]!);
  return differences.find(Boolean) ?? 0;
}
