export type Environment = Record<string, string>;

/** Git for Windows takes this name too, but not Node.js's `os.devNull`. */
const NO_FILE = "/dev/null";

/** Git ignores an `attr.tree` that names nothing. An empty value might not survive in the environment on Windows. */
const NO_TREE = "refs/merge-repos/none";

/** Git hooks and wrappers set these variables to point git at their own repository, which is never ours. */
const REPOSITORY_VARIABLE =
  /^GIT_(DIR|WORK_TREE|IMPLICIT_WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|COMMON_DIR|CONFIG|GRAFT_FILE|SHALLOW_FILE|NAMESPACE|PREFIX|QUARANTINE_PATH|REPLACE_REF_BASE|TEMPLATE_DIR|DEFAULT_HASH|REFERENCE_BACKEND|\w+_PATHSPECS)$/;

/** The environment for work that decides hashes: no setting of the user's or the machine's reaches git. */
export function isolatedEnvironment(): Environment {
  return {
    ...inherit((name) => !name.startsWith("GIT_") || name === "GIT_EXEC_PATH"),
    // Failures are recognized by git's messages, so those must not be translated.
    LC_ALL: "C",
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_CONFIG_GLOBAL: NO_FILE,
    GIT_ATTR_NOSYSTEM: "1",
    // Git reads these two from ~/.config/git/ even when it reads no config file.
    GIT_CONFIG_COUNT: "3",
    GIT_CONFIG_KEY_0: "core.attributesFile",
    GIT_CONFIG_VALUE_0: NO_FILE,
    GIT_CONFIG_KEY_1: "core.excludesFile",
    GIT_CONFIG_VALUE_1: NO_FILE,
    // Git 2.43 takes a bare repository's attributes from HEAD, and so merges differently from older and newer versions.
    GIT_CONFIG_KEY_2: "attr.tree",
    GIT_CONFIG_VALUE_2: NO_TREE,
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

/** Command-line settings for every git. Paths in the scratch folder are longer than they will be in the output. */
export function platformSettings(platform = process.platform): string[] {
  return platform === "win32" ? ["core.longpaths=true"] : [];
}

/**
 * Command-line settings that make git treat paths alike on every system, for commands that check nothing out. With
 * `ignorecase`, which git sets on macOS and Windows, a file `F` would replace `f`. The other two would stop git at a name
 * such as `aux.c` or `git~1` anywhere in history.
 */
export const PORTABLE_PATHS = ["core.ignorecase=false", "core.protectNTFS=false", "core.protectHFS=false"];

/** Command-line settings for every git that sees the user's config. */
export const USER_OVERRIDES = [
  `core.hooksPath=${NO_FILE}`,
  "core.fsmonitor=false",
  "gc.auto=0",
  "maintenance.auto=false",
];

function inherit(keep: (name: string) => boolean): Environment {
  return selectVariables(process.env, keep, process.platform);
}

export function selectVariables(
  all: NodeJS.ProcessEnv,
  keep: (name: string) => boolean,
  platform: NodeJS.Platform,
): Environment {
  const isWindows = platform === "win32";
  // On Windows, the case of a name does not count.
  const kept = Object.entries(all).filter(
    ([name, value]) => value !== undefined && keep(isWindows ? name.toUpperCase() : name),
  );
  // This keeps what git starts, such as git-lfs, from looking for programs in the work tree.
  return {
    ...(Object.fromEntries(kept) as Environment),
    ...(isWindows ? { NoDefaultCurrentDirectoryInExePath: "1" } : {}),
  };
}
