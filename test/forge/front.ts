import { once } from "node:events";
import { createServer, request as send } from "node:http";

export async function listen(handle) {
  const server = createServer(handle);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = () => {
    server.closeAllConnections();
    server.close();
  };
  return { url: `http://127.0.0.1:${server.address().port}`, close };
}

/**
 * A proxy in front of a forge, which keeps a log of the API's requests and can spoil them. `fault` gets each as
 * `METHOD /path`, and may return `{ before }` to answer in the forge's place, or `{ after }` to do so once the forge has acted.
 */
export async function startFront() {
  const front = { target: undefined, log: [], fault: undefined };
  const server = await listen(async (request, response) => {
    const { method, url, headers } = request;
    const body = Buffer.concat(await request.toArray());
    const line = `${method} ${url}`;
    const isApi = !/\.git\//.test(url);
    // A write with no content only tries the token's scopes.
    const isWrite = isApi && method !== "GET" && `${body}` !== "{}";
    if (isApi) front.log.push({ line, isWrite, authorization: headers.authorization });
    const fault = isApi && (await front.fault?.(line, isWrite));
    if (fault?.before) return fault.before(response);
    const forwarded = send(front.target + url, { method, headers }, (answer) => {
      if (fault?.after) answer.resume().on("end", () => fault.after(response));
      else answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    forwarded.on("error", () => response.destroy()).end(body);
  });
  return Object.assign(front, server, {
    writes: () => front.log.flatMap(({ line, isWrite }) => (isWrite ? line : [])),
  });
}

export const answer =
  (status, body = {}, headers = {}) =>
  (response) =>
    response.writeHead(status, { "content-type": "application/json", ...headers }).end(JSON.stringify(body));
