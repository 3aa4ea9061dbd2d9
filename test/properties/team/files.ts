const numbered = (word) => Array.from({ length: 12 }, (_, line) => `${word} ${line}\n`).join("");

/** Every source has these, byte for byte, so that git's rename detection can take one source's file for another's. */
export const COMMON_FILES = {
  LICENSE: `Copyright Acme\n${numbered("Permission is granted")}`,
  "src/main.txt": numbered("code"),
  "src/util.txt": numbered("helper"),
  lock: numbered("dependency"),
  ".gitattributes": "lock -merge\n*.bat text eol=crlf\n",
  // With CRLF in the blob of a `text` file, every fresh clone looks changed.
  "run.bat": "echo\r\nexit\r\n",
};

export const newFile = (world) => ({
  path: `${world.random.pick(["", "src/", "docs/"])}${world.unique("file")}.txt`,
  text: world.random.chance(0.3) ? COMMON_FILES.LICENSE : numbered(world.unique("text")),
});

/** A file to edit, delete or rename. Both sides prefer the common ones, so that their changes meet. */
export function pickFile({ random }, paths) {
  const free = [...paths].filter((path) => /^(LICENSE|lock|[\w/-]+\.(txt|py|rst))$/.test(path));
  const common = free.filter((path) => path in COMMON_FILES);
  return random.pick(common.length > 0 && random.chance(0.7) ? common : free);
}

export function editLine(world, text) {
  const rows = text.replace(/\n$/, "").split("\n");
  rows[Math.min(rows.length - 1, world.random.pick([1, 5, 9]))] = world.unique("edit ");
  return `${rows.join("\n")}\n`;
}
