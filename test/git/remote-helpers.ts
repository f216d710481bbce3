import { devNull } from "node:os";
import { onTestFinished, vi } from "vitest";
import { openRemote } from "../../src/git/remote/remote.js";
import type { RemoteOptions } from "../../src/git/remote/transport.js";
import { openRepository, type Repository } from "../../src/git/repository.js";
import { cloneRepository, createTestRepository } from "../support/git.js";
import { serveRepository } from "../support/git-http.js";
import { tempFolder } from "../support/temp.js";

export const TOKEN = "s3cret-$(token) '%s\\n";
export const FEATURE = "refs/heads/feature/a";
export const LINES = "1\n2\n3\n4\n5\n";

export type Way = "file" | "http" | "http without git";

/** Opens `origin` with none of the user's git config, and with no git on the PATH if that is the way. */
export async function openOrigin(repository: Repository, way: Way, options: Partial<RemoteOptions> = {}) {
  vi.stubEnv("GIT_CONFIG_GLOBAL", devNull);
  vi.stubEnv("GIT_CONFIG_NOSYSTEM", "1");
  vi.stubEnv("no_proxy", "127.0.0.1");
  if (way === "http without git") vi.stubEnv("PATH", tempFolder());
  onTestFinished(() => void vi.unstubAllEnvs());
  return openRemote(repository, { name: "origin", token: TOKEN, timeoutMs: 60_000, ...options });
}

/** A remote on whose branch feature/a a colleague can commit, and our clone of it with that branch checked out. */
export async function createTeam(way: Way, { bare = false } = {}) {
  const origin = await createTestRepository({ bare: true, checkedOut: "feature/a" });
  await origin.commit({ "shared.sql": LINES }, "Shared");
  const person = await cloneRepository(origin.path, "--template=", ...(bare ? ["--bare"] : []));
  const server = await serveRepository(origin.path, { token: TOKEN });
  if (way !== "file") await person.git("remote", "set-url", "origin", server.url);
  const repository = await openRepository(person.path);
  return { origin, person, server, repository, remote: await openOrigin(repository, way) };
}
