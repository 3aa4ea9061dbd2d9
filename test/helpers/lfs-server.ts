import { createHash } from "node:crypto";
import { buffer } from "node:stream/consumers";

const ROUTE = /^\/(.+)\/info\/lfs\/(?:objects\/(batch|[0-9a-f]{64})|.*)$/;
const JSON_TYPE = { "Content-Type": "application/vnd.git-lfs+json" };

export const lfsOid = (content) => createHash("sha256").update(content).digest("hex");

/** The file that git keeps in place of `content`. */
export const lfsPointer = (content) =>
  `version https://git-lfs.github.com/spec/v1\noid sha256:${lfsOid(content)}\nsize ${Buffer.byteLength(content)}\n`;

/**
 * Git LFS's batch API with the basic transfer, at the URL that git-lfs derives from a repository's. It is an
 * `intercept` of the HTTP server: `await box.serve(lfs.intercept)`.
 */
export class LfsServer {
  #stores = new Map();

  /** The content of each object by its SHA-256. `repository` is the path in the URL, such as `server.git`. */
  objects(repository) {
    if (!this.#stores.has(repository)) this.#stores.set(repository, new Map());
    return this.#stores.get(repository);
  }

  /** Stores an object without a request, and returns its pointer. */
  add(repository, content) {
    this.objects(repository).set(lfsOid(content), Buffer.from(content));
    return lfsPointer(content);
  }

  /** Answers a request if it is for LFS, and tells whether it was. */
  intercept = (request, response) => {
    const [route, repository, name] = ROUTE.exec(request.url) ?? [];
    if (!route) return false;
    buffer(request).then(
      (body) => this.#answer(request, response, repository, name, body),
      () => response.destroy(),
    );
    return true;
  };

  #answer(request, response, repository, name, body) {
    const objects = this.objects(repository);
    const reply = (status, json) => response.writeHead(status, JSON_TYPE).end(JSON.stringify(json));
    if (name === "batch") {
      const base = `http://${request.headers.host}/${repository}/info/lfs/objects`;
      const { operation, objects: wanted } = JSON.parse(body.toString());
      const answers = wanted.map(({ oid, size }) => ({ oid, size, ...offer(operation, objects.has(oid), base, oid) }));
      return reply(200, { transfer: "basic", objects: answers });
    }
    if (name && request.method === "PUT") {
      if (lfsOid(body) !== name) return reply(422, { message: "The content does not match its SHA-256" });
      objects.set(name, body);
      return response.end();
    }
    if (objects.has(name)) return response.end(objects.get(name));
    // This also tells git-lfs that there is no locking API.
    return reply(404, { message: "Not found" });
  }
}

function offer(operation, isStored, base, oid) {
  const actions = { [operation]: { href: `${base}/${oid}` } };
  if (operation === "upload") return isStored ? {} : { actions };
  return isStored ? { actions } : { error: { code: 404, message: "Object does not exist" } };
}
