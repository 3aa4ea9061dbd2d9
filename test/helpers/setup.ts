import { devNull } from "node:os";

// The tests' own git commands must not depend on whoever runs them.
for (const name of Object.keys(process.env)) if (/^GIT_|_proxy$/i.test(name)) delete process.env[name];
// These were for this worker, and not for what it starts; see vitest.config.js.
for (const name of ["MALLOC_MMAP_THRESHOLD_", "MALLOC_ARENA_MAX"]) delete process.env[name];
// No test leaves this machine, and Node.js takes twice as long to start when it has to read certificates.
delete process.env.NODE_EXTRA_CA_CERTS;
Object.assign(process.env, {
  GIT_CONFIG_GLOBAL: devNull,
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_AUTHOR_NAME: "Person",
  GIT_AUTHOR_EMAIL: "person@example.com",
  GIT_COMMITTER_NAME: "Person",
  GIT_COMMITTER_EMAIL: "person@example.com",
});
