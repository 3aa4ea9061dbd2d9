import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";

/** Serves the repositories in a folder with `git http-backend` on loopback. `intercept` may answer first. */
export async function serveHttp(root, intercept = () => false) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request.url);
    if (intercept(request, response, requests.length)) return;
    const { pathname, search } = new URL(request.url, "http://127.0.0.1");
    const backend = spawn("git", ["http-backend"], {
      stdio: ["pipe", "pipe", "ignore"],
      env: {
        ...process.env,
        GIT_PROJECT_ROOT: root,
        GIT_HTTP_EXPORT_ALL: "1",
        GIT_PROTOCOL: request.headers["git-protocol"] ?? "",
        REMOTE_USER: "test",
        REQUEST_METHOD: request.method,
        PATH_INFO: pathname,
        QUERY_STRING: search.slice(1),
        CONTENT_TYPE: request.headers["content-type"] ?? "",
        HTTP_CONTENT_ENCODING: request.headers["content-encoding"] ?? "",
      },
    });
    backend.stdin.on("error", () => request.resume());
    request.pipe(backend.stdin);
    const parts = [];
    backend.stdout.on("data", (part) => parts.push(part));
    backend.on("close", () => {
      const output = Buffer.concat(parts);
      const end = output.indexOf("\r\n\r\n");
      const headers = Object.fromEntries(
        output
          .toString("latin1", 0, end)
          .split("\r\n")
          .map((line) => line.split(": ")),
      );
      response.writeHead(parseInt(headers.Status ?? "200"), headers).end(output.subarray(end + 4));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = () => {
    server.closeAllConnections();
    server.close();
  };
  const host = `127.0.0.1:${server.address().port}`;
  return { host, url: `http://${host}`, requests, close };
}

/** An `intercept` that lets only this `user:password` through. */
export const requireLogin = (login) => (request, response) =>
  request.headers.authorization !== `Basic ${btoa(login)}` &&
  response.writeHead(401, { "WWW-Authenticate": "Basic" }).end();
