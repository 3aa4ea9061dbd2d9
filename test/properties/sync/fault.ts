import { rmSync } from "node:fs";
import { act } from "./act.js";
import { commitOn } from "./people-actions.js";
import { isOpen } from "./pull-request.js";
import { readJournal } from "./server.js";
import { MAIN } from "./source.js";

const KINDS = { "cut before": 4, "cut after": 5, refusal: 2, "lost answer": 1, race: 4, overtaking: 3 };

const REQUESTS = {
  push: /^\/server\.git\/git-receive-pack$/,
  "LFS request": /^\/server\.git\/info\/lfs\/objects\//,
  "start of a push": /^\/server\.git\/info\/refs\?service=git-receive-pack$/,
};

/** One thing that goes wrong at a random request of one job. */
export class Fault {
  hasFired = false;
  /** An error of the test's own, which must not get lost in the server. */
  error;
  #controller = new AbortController();
  signal = this.#controller.signal;
  #isDown = false;
  #seen = 0;

  /** `isInParts` says that the job is likely to need several pushes. */
  constructor(
    private world,
    isInParts,
  ) {
    const { random } = world;
    this.kind = random.weighted(KINDS);
    // A race is any action of people's. Few of those touch a ref that is being pushed, so overtaking always does.
    this.isRace = this.kind === "race" || this.kind === "overtaking";
    Object.assign(this, this.#chooseMoment(isInParts));
    /** Whether a cut kills the job, and whether a refusal lasts. Otherwise the server answers 403, or refuses once. */
    this.isHarsh = random.chance(0.5);
    this.journalStart = readJournal(world).length;
  }

  toString() {
    const since = this.waitsForHead ? " after the branch has moved" : "";
    return `${this.kind} at ${this.request} ${this.nth}${since}${this.isHarsh ? ", harsh" : ""}`;
  }

  /** Whether a job may fail because of it. */
  get isExcuse() {
    return this.hasFired && !this.isRace && this.kind !== "lost answer";
  }

  /** Returns whether it has dealt with the request. */
  intercept(request, response) {
    if (this.#isDown) return forbid(request, response);
    if (this.hasFired && !this.isHarsh) this.end();
    if (this.hasFired || !REQUESTS[this.request].test(request.url)) return false;
    if ((this.waitsForHead && !this.#hasHeadMoved()) || ++this.#seen < this.nth) return false;
    this.hasFired = true;
    if (this.kind === "cut before") return this.#cut(request, response);
    if (this.kind === "cut after") replaceAnswer(response, () => this.#cut(request, response));
    if (this.kind === "lost answer") replaceAnswer(response, () => response.destroy());
    if (this.kind === "refusal") this.world.box.write({ "server.git/refusing": "" });
    if (this.isRace) this.race();
    return false;
  }

  race() {
    this.hasFired = true;
    const { world } = this;
    try {
      if (this.kind === "race" || !world.refs().has(MAIN)) act(world, "people");
      else
        world.log(`  monorepo: ${commitOn(world, isOpen(world) ? world.branch : "main", world.unique("docs/race-"))}`);
    } catch (error) {
      this.error = error;
    }
  }

  end() {
    rmSync(this.world.box.path("server.git/refusing"), { force: true });
  }

  #chooseMoment(isInParts) {
    // Once git has seen the server's refs, the server notices a change by itself. Before that, only a lease does.
    if (this.kind === "overtaking") return { request: "start of a push", nth: 1 };
    const { random, sources } = this.world;
    const usesLfs = this.kind.startsWith("cut") && sources.some((source) => source.usesLfs);
    if (usesLfs && random.chance(0.2)) return { request: "LFS request", nth: 1 + random.below(2) };
    const request = this.isRace && random.chance(0.5) ? "start of a push" : "push";
    // The most can go wrong between the move of the run's branch and that of the state.
    const waitsForHead = isInParts && random.chance(0.6);
    return { request, waitsForHead, nth: 1 + random.below(waitsForHead ? 2 : isInParts ? 4 : 1) };
  }

  /** A dropped connection would do as well, but the job would then wait through all of its retries. */
  #cut(request, response) {
    this.#isDown = true;
    if (this.isHarsh) this.#controller.abort();
    return forbid(request, response);
  }

  #hasHeadMoved() {
    const head = `refs/heads/${this.world.branch ?? "main"}`;
    const pushes = readJournal(this.world).slice(this.journalStart);
    return pushes.some(({ moves }) => moves.some(({ ref }) => ref === head));
  }
}

function forbid(request, response) {
  request.resume();
  response.writeHead(403).end();
  return true;
}

/** Lets the server do its work, and then calls `instead` in place of sending its answer. */
function replaceAnswer(response, instead) {
  response.writeHead = () => response;
  response.end = () => {
    delete response.writeHead;
    delete response.end;
    instead();
  };
}
