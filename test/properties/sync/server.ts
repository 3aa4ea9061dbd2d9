import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { git } from "../plain-git.js";

/** Two of the sources' large files fit in a pack, and three do not. */
const MAX_PACK_BYTES = 100_000;

/** People reach the server by its path, and are not bound by its limits. Only the jobs come over HTTP. */
const ONLY_FOR_JOBS = '[ -n "$REMOTE_USER" ] || exit 0\nrefuse() { echo "$1" >&2; exit 1; }';

/** Sets up the monorepo's server with random limits. It keeps a journal of every ref that moves. */
export async function createServer(world) {
  const { box, random, server } = world;
  const limits = (world.limits = {
    notAtomic: random.chance(0.4),
    maxRefs: random.chance(0.25) && 2 + random.below(4),
    largePacks: random.chance(0.3) && random.pick(["500", "dropped"]),
    onlyBranchesAndTags: random.chance(0.2),
    deniesDeletes: random.chance(0.15),
    protectsMain: random.chance(0.45),
    refusesSingleRefs: random.chance(0.5),
  });
  const chosen = Object.entries(limits).filter(([, value]) => value);
  world.log(`Server: ${JSON.stringify(Object.fromEntries(chosen))}`);
  for (const [name] of chosen) world.count(`server: ${name}`);

  git(box.dir, ["init", "--bare", "--template=", "-b", "main", server]);
  git(server, ["config", "receive.fsckObjects", "true"]);
  git(server, ["config", "receive.autogc", "false"]);
  git(server, ["config", "receive.advertiseAtomic", String(!limits.notAtomic)]);
  writeHooks(box, limits);

  const { url } = await box.serve(
    (request, response) =>
      world.fault?.intercept(request, response) ||
      world.lfs?.intercept(request, response) ||
      rejectLargePack(world, request, response),
  );
  [world.host, world.url] = [url, `${url}/server.git`];
}

function writeHooks(box, { maxRefs, onlyBranchesAndTags, deniesDeletes, protectsMain, refusesSingleRefs }) {
  const rules = [
    ":",
    onlyBranchesAndTags && 'case $ref in refs/heads/* | refs/tags/*) ;; *) refuse "Only branches and tags" ;; esac',
    deniesDeletes && 'case $new in *[!0]*) ;; *) refuse "Nothing may be deleted" ;; esac',
    protectsMain && '[ $ref != refs/heads/main ] || refuse "main is protected"',
  ]
    .filter(Boolean)
    .join("\n");
  const preReceive = [
    ONLY_FOR_JOBS,
    '[ ! -e refusing ] || refuse "Closed for maintenance"',
    `count=0\nwhile read old new ref; do\ncount=$((count + 1))\n${refusesSingleRefs ? "" : rules}\ndone`,
    maxRefs ? `[ $count -le ${maxRefs} ] || refuse "Too many refs"` : "",
  ];
  box.script("server.git/hooks/pre-receive", preReceive.join("\n"));
  if (refusesSingleRefs) box.script("server.git/hooks/update", `${ONLY_FOR_JOBS}\nref=$1 new=$3\n${rules}`);
  box.script("server.git/hooks/post-receive", '{ echo "by ${REMOTE_USER:-people}"; cat; } >> journal');
}

function rejectLargePack({ limits, count }, request, response) {
  if (!limits.largePacks || !request.url.endsWith("/git-receive-pack")) return false;
  if (Number(request.headers["content-length"]) <= MAX_PACK_BYTES) return false;
  count("packs that were too large");
  request.resume().on("end", () => (limits.largePacks === "500" ? response.writeHead(500).end() : response.destroy()));
  return true;
}

/** Every push that moved a ref, in order. `before` or `after` is undefined where there was or is no such ref. */
export function readJournal({ server }) {
  const file = join(server, "journal");
  const entries = existsSync(file) ? readFileSync(file, "utf8").split(/^by /m).slice(1) : [];
  return entries.map((entry) => {
    const [who, ...rows] = entry.trim().split("\n");
    const moves = rows.map((row) => {
      const [before, after, ref] = row.split(" ").map((word) => (/^0+$/.test(word) ? undefined : word));
      return { before, after, ref };
    });
    return { byJob: who !== "people", moves };
  });
}

/** Which of merge-repos' own refs this is, under either of its names: `state`, `proposed`, `pending` or `upload`. */
export const ownKind = (ref) =>
  /^refs\/(?:merge-repos\/|(?:heads|tags)\/merge-repos-)(state$|proposed|pending|upload)/.exec(ref)?.[1];
