import { execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { chmodSync, chownSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { vi } from "vitest";

const USER = "team";
const NOBODY = 65534;

/** Starts a Gitea on loopback, with one user and an SQLite database in a temporary folder. `more` adds to its settings. */
export async function startGitea(more = {}) {
  // The tests' own temporary folder is closed to other users.
  const dir = mkdtempSync("/tmp/merge-repos-gitea-");
  const host = `127.0.0.1:${await findFreePort()}`;
  const settings = {
    ...more,
    server: {
      HTTP_ADDR: "127.0.0.1",
      HTTP_PORT: host.split(":")[1],
      OFFLINE_MODE: true,
      DISABLE_SSH: true,
      ...more.server,
    },
    database: { DB_TYPE: "sqlite3", SQLITE_JOURNAL_MODE: "WAL" },
    security: { INSTALL_LOCK: true },
    queue: { TYPE: "channel" },
    "cron.update_checker": { ENABLED: false },
  };
  const sections = Object.entries(settings).map(([name, keys]) => [
    `[${name}]`,
    ...Object.entries(keys).map((pair) => pair.join(" = ")),
  ]);
  mkdirSync(join(dir, "conf"));
  writeFileSync(join(dir, "conf/app.ini"), sections.flat().join("\n"));
  chmodSync(dir, 0o755);
  // Gitea refuses to run as root.
  const owner = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  for (const path of owner.uid ? ["", "conf", "conf/app.ini"] : []) chownSync(join(dir, path), NOBODY, NOBODY);

  const options = { ...owner, cwd: dir, env: { PATH: process.env.PATH, HOME: dir } };
  const paths = ["--work-path", dir, "--config", join(dir, "conf/app.ini")];
  const run = (command) => `${execFileSync("gitea", [...paths, ...command.split(" ")], options)}`.trim();
  run("migrate");
  run(`admin user create --username ${USER} --email team@example.com --random-password --must-change-password=false`);
  const createToken = (scopes, user = USER) =>
    run(`admin user generate-access-token --username ${user} --token-name ${randomUUID()} --scopes ${scopes} --raw`);
  const token = createToken("all");
  const server = spawn("gitea", [...paths, "web"], { ...options, stdio: "ignore" });

  const api = async (method, path, body?, as = token) => {
    const headers = { Authorization: `token ${as}`, "Content-Type": "application/json" };
    const response = await fetch(`http://${host}/api/v1${path}`, { method, headers, body: JSON.stringify(body) });
    const text = await response.text();
    return { status: response.status, body: text ? JSON.parse(text) : undefined };
  };
  await vi.waitFor(() => api("GET", "/user"), { timeout: 60_000, interval: 200 });
  return {
    ...{ host, token, api, createToken },
    addUser(name) {
      run(
        `admin user create --username ${name} --email ${name}@example.com --random-password --must-change-password=false`,
      );
    },
    async createRepo(name) {
      await api("POST", "/user/repos", { name, private: true, default_branch: "main" });
      const repo = (method, path, body?) => api(method, `/repos/${USER}/${name}${path}`, body);
      await repo("PATCH", "", { has_pull_requests: true, allow_fast_forward_only_merge: true });
      return { url: `http://${USER}:${token}@${host}/${USER}/${name}.git`, api: repo };
    },
    async stop() {
      server.kill("SIGKILL");
      await once(server, "exit");
      rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

async function findFreePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  server.close();
  return port;
}
