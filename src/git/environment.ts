import { devNull } from "node:os";

export type Environment = Record<string, string>;

/** Git hooks and wrappers set these variables to point git at their own repository, which is never ours. */
const REPOSITORY_VARIABLE =
  /^GIT_(DIR|WORK_TREE|IMPLICIT_WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|COMMON_DIR|CONFIG|GRAFT_FILE|SHALLOW_FILE|NAMESPACE|PREFIX|QUARANTINE_PATH|REPLACE_REF_BASE|TEMPLATE_DIR|DEFAULT_HASH|\w+_PATHSPECS)$/;

/** The environment for work that decides hashes: no setting of the user's or the machine's reaches git. */
export function isolatedEnvironment(): Environment {
  return {
    ...inherit((name) => !name.startsWith("GIT_") || name === "GIT_EXEC_PATH"),
    // Failures are recognized by git's messages, so those must not be translated.
    LC_ALL: "C",
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_CONFIG_GLOBAL: devNull,
    GIT_ATTR_NOSYSTEM: "1",
    // Git reads these two from ~/.config/git/ even when it reads no config file.
    GIT_CONFIG_COUNT: "2",
    GIT_CONFIG_KEY_0: "core.attributesFile",
    GIT_CONFIG_VALUE_0: devNull,
    GIT_CONFIG_KEY_1: "core.excludesFile",
    GIT_CONFIG_VALUE_1: devNull,
    GIT_NO_LAZY_FETCH: "1",
    // By default, git flushes after each line that it writes to a pipe, which slows long listings.
    GIT_FLUSH: "0",
    // glibc otherwise returns zlib's buffers to the kernel after each object, which slows fast-import several times.
    MALLOC_TRIM_THRESHOLD_: "268435456",
    MALLOC_TOP_PAD_: "16777216",
  };
}

/** The environment for people's work trees, where their settings and filters must apply. Nothing in it prompts. */
export function userEnvironment(): Environment {
  return { ...networkEnvironment("", "later"), LC_ALL: "C" };
}

/**
 * The environment for talking to a remote. Git hands it on to credential helpers, so it differs from the user's own only
 * as far as it must. `prompts` says when git may ask a person.
 */
export function networkEnvironment(url: string, prompts: "now" | "later" | "never"): Environment {
  const environment = inherit((name) => !REPOSITORY_VARIABLE.test(name));
  // Failures are recognized by git's messages. This keeps them in English and, unlike LC_ALL, leaves the character set.
  const { LANGUAGE, LC_ALL, LC_MESSAGES, LANG } = environment;
  if (
    ![LANGUAGE, LC_ALL || LC_MESSAGES || LANG].every((locale) =>
      /^($|(en|C|POSIX)([_.][^:]*)?(:en)?$)/.test(locale ?? ""),
    )
  )
    environment.LANGUAGE = "en";
  if (prompts === "now") return environment;
  return {
    // ssh opens the terminal by itself unless it is made to ask a program.
    ...(/^https?:/i.test(url) ? {} : { SSH_ASKPASS: "false", SSH_ASKPASS_REQUIRE: "force" }),
    ...(prompts === "later" ? { GCM_INTERACTIVE: "never" } : {}),
    ...environment,
    GIT_TERMINAL_PROMPT: "0",
  };
}

/** Command-line settings for every git that sees the user's config. */
export const USER_OVERRIDES = [
  `core.hooksPath=${devNull}`,
  "core.fsmonitor=false",
  "gc.auto=0",
  "maintenance.auto=false",
];

function inherit(keep: (name: string) => boolean): Environment {
  const kept = Object.entries(process.env).filter(([name, value]) => value !== undefined && keep(name));
  return Object.fromEntries(kept) as Environment;
}
