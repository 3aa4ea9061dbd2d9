// Scripts in CI are never edited. A line that has a sign of trouble is listed for a person.

import type { TodoItem } from "../../../core/report/report.js";

export interface Sign {
  readonly pattern: RegExp;
  readonly note: Note;
  /** It counts only in a value under such a key. */
  readonly key?: RegExp;
}

export interface Note extends Pick<TodoItem, "code" | "message" | "next"> {
  /** One step deals with all its occurrences, so only the first in a file is listed. */
  readonly once?: boolean;
}

export function inScript(pattern: RegExp, note: Note): Sign {
  return { pattern, note, key: /^run$/ };
}

export function commandSign(pattern: RegExp, message: string, next: string): Sign {
  return inScript(pattern, stepNote(message, next));
}

export function noteMaker(code: string, once = false): (message: string, next: string) => Note {
  return (message, next) => ({ code, message, next, once });
}

export const stepNote = noteMaker("workflow-step");
export const actionNote = noteMaker("workflow-action", true);

export const NEEDS_LOCK_FILE = stepNote(
  "This needs a lock file, and a workspace has only one, at its root.",
  "Install once at the root, and commit the lock file.",
);
