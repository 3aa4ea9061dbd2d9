import { posix } from "node:path";
import type { TodoItem } from "../../../../core/report/report.js";
import { groupBy } from "../../../../lib/collections.js";
import { formatList } from "../../../../lib/text/display.js";
import { BUILD_FILE, firstLineWith, type Rule } from "./rule.js";

const FROZEN_INSTALL = /\bnpm (ci|clean-install)\b|--(frozen|immutable|locked)\b/;
const PATHS = new RegExp(`${BUILD_FILE.source}|(^|/)(docker-)?compose[^/]*\\.ya?ml$|^\\.(gitlab-ci\\.yml|circleci/)`);

/** The files that would break if the lock files that the checklist gives up were deleted. */
export function lockFileRule(items: readonly TodoItem[]): Rule[] {
  const locks = groupBy(items.filter(isAboutLockFile), ({ repo }) => repo);
  if (locks.size === 0) return [];
  return [
    {
      code: "lock-file",
      paths: PATHS,
      lines(text, { project }) {
        const own = locks.get(project.name) ?? [];
        const names = own.map(({ file }) => posix.basename(file).replaceAll(".", "\\."));
        return own.length > 0 ? firstLineWith(new RegExp([FROZEN_INSTALL.source, ...names].join("|")))(text) : [];
      },
      message: "This needs the lock file in the project's folder, so it breaks when that is deleted.",
      next: "Before you delete the lock file, make this use the one at the root. An image must then be built from the root.",
    },
  ];
}

/** Makes the step that gives up a lock file name the files that `lockFileRule` has `found` to need it. */
export function withLockFileUsers(items: readonly TodoItem[], found: readonly TodoItem[]): TodoItem[] {
  const users = groupBy(found.filter(isAboutLockFile), ({ repo }) => repo);
  return items.map((item) => {
    const files = isAboutLockFile(item) ? users.get(item.repo)?.map(({ file }) => file) : undefined;
    return files
      ? {
          ...item,
          next: `${item.next} That breaks ${formatList(files)}, so change ${files.length > 1 ? "those" : "it"} first.`,
        }
      : item;
  });
}

function isAboutLockFile(item: TodoItem): item is TodoItem & { file: string } {
  return item.code === "lock-file" && item.file !== undefined;
}
