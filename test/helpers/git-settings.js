/**
 * For the tests' own git commands, and never for the product's. They name bare repositories by `-C`, and the repositories that
 * they create must share a hash function with the fixtures. The ref backend is left to git. Each commit, merge and
 * fetch would start another git, only to find that no maintenance is due.
 */
const SETTINGS = ["safe.bareRepository=all", "init.defaultObjectFormat=sha1", "maintenance.auto=false"];

export const TEST_SETTINGS = SETTINGS.flatMap((setting) => ["-c", setting]);
