/**
 * For the tests' own git commands, and never for the product's. They name bare repositories by `-C`, and the repositories that
 * they create must share a hash function with the fixtures. The ref backend is left to git.
 */
export const TEST_SETTINGS = ["-c", "safe.bareRepository=all", "-c", "init.defaultObjectFormat=sha1"];
