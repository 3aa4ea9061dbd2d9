import type { Todo } from "../../report/report.js";
import { parentFolders, relativeTo } from "../../text/paths.js";
import { BLAME_IGNORE_REVS } from "./blame-ignore-revs.js";
import { CODEOWNERS_PATHS } from "./codeowners.js";

const CI_FILE =
  /^(\.(github|gitea|forgejo)\/workflows\/[^/]+\.ya?ml|(\.gitlab-ci|\.circleci\/config|\.travis|\.drone|\.cirrus|\.woodpecker|\.?appveyor|\.?azure-pipelines|bitbucket-pipelines|\.buildkite\/pipeline)\.ya?ml|Jenkinsfile)$/;
const ROOT_ONLY =
  /^(\.mailmap|\.lfsconfig|\.pre-commit-config\.yaml|\.readthedocs\.ya?ml|(\.github\/)?renovate\.json5?|\.github\/(dependabot\.ya?ml|FUNDING\.yml|(issue|pull_request)_template[./].*))$/i;

export interface Leftovers {
  /** The files at the tip of the default branch. */
  paths: string[];
  /** The sources' folders. */
  dirs: string[];
  /** The values of the `hoist` key. */
  hoisted: readonly string[];
  /** The files that are over GitHub's size limit, anywhere in history. */
  largeFiles: string[];
  /** `.gitattributes` files that define macros. */
  macroFiles: string[];
  /** LFS pointers at paths that no attribute hands to LFS. */
  untrackedPointers: string[];
}

/** What a person must still do. */
export function leftToDo({ paths, dirs, hoisted, largeFiles, macroFiles, untrackedPointers }: Leftovers): Todo[] {
  const folders = new Set(dirs);
  const moved = paths.flatMap((path) => {
    const dir = parentFolders(path).findLast((folder) => folders.has(folder));
    return dir === undefined ? [] : { path, inside: relativeTo(path, dir) };
  });
  const where = (test: (inside: string) => boolean): string[] =>
    moved.filter(({ inside }) => test(inside)).map(({ path }) => path);
  const isHoistable = (inside: string): boolean =>
    Object.entries({ codeowners: CODEOWNERS_PATHS, blameIgnoreRevs: [BLAME_IGNORE_REVS] }).some(
      ([name, paths]) => paths.includes(inside) && !hoisted.includes(name),
    );

  const all: Todo[] = [
    {
      code: "ci",
      message: "These CI files are not at the root, so they no longer run. Move them, and limit each to its folder.",
      paths: where((inside) => CI_FILE.test(inside)),
    },
    {
      code: "not-hoisted",
      message: 'These files count only at the root. Set "hoist" to have them combined there.',
      paths: where(isHoistable),
    },
    {
      code: "root-only",
      message: "These files are read only at the root. Combine them there by hand.",
      paths: where((inside) => ROOT_ONLY.test(inside)),
    },
    {
      code: "large-files",
      message:
        'These files are over 100 MiB in some commit, so GitHub will refuse the push. Drop them with "stripBlobsBiggerThan": "100M".',
      paths: largeFiles,
    },
    {
      code: "go-modules",
      message:
        'These Go modules moved. Change each module path, and tag versions as <folder>/vX.Y.Z: "tagName": "{dir}/{tag}".',
      paths: where((inside) => /(^|\/)go\.mod$/.test(inside) && !/(^|\/)(vendor|testdata)\//.test(inside)),
    },
    {
      code: "attribute-macros",
      message: "Git allows [attr] macros only at the root. Move those lines there.",
      paths: macroFiles,
    },
    {
      code: "lfs-attributes",
      message:
        'No attribute marks these LFS files where they are now, so they are checked out as pointers. Run "git lfs track" for them, then "git lfs checkout".',
      paths: untrackedPointers,
    },
  ];
  return all.filter((todo) => todo.paths.length > 0);
}
