import { expect, test } from "vitest";
import { cloneRepository, createTestRepository } from "../support/git.js";
import { serveRepository } from "../support/git-http.js";
import { httpReceiver } from "../support/receivers.js";
import { rowsOf } from "../support/sandbox.js";
import { use, view } from "../support/statements.js";
import { createTeam } from "../support/team.js";

const TOKEN = "a-push-token";

/** The daemon in a bare clone of its own, behind `git http-backend`. */
async function teamWithRemote(options = {}) {
  const origin = await createTestRepository({ bare: true });
  const served = await serveRepository(origin.path, { token: TOKEN });
  const repo = await cloneRepository(origin.path, "--bare");
  await repo.git("remote", "set-url", "origin", served.url);
  const receiver = await httpReceiver();
  const team = await createTeam({
    repo,
    repository: { remote: "origin", token: TOKEN },
    timing: { fetch: "300ms", heartbeat: "1s" },
    config: { alerts: [{ type: "webhook", url: receiver.url }] },
    ...options,
  });
  const pushed = (branch: string) =>
    origin.git("log", "--reverse", "--format=%an: %s", `main..${branch}`).then(
      (log) => log.split("\n"),
      () => [],
    );
  const states = async () =>
    (await rowsOf(team.connections.system, "SELECT state FROM orascribe.orascribe_journal ORDER BY id")).flat();
  return { ...team, origin, served, pushed, states, alerts: receiver.alerts };
}

test("pushes go on top of people's, keep both sides of a conflict, and never bring a branch back", async () => {
  const team = await teamWithRemote();
  const daemon = await team.start();
  await team.asDevA(use("feature/a") + view(1));
  await expect.poll(team.states).toEqual(["published"]);
  expect(await team.pushed("feature/a")).toEqual(["Dev A: create view HR.V"]);
  expect(await team.origin.git("rev-parse", "refs/orascribe/dev")).toBe(
    await team.repo.git("rev-parse", "refs/orascribe/dev"),
  );

  // The remote hangs while both sides move, and no commit waits for it.
  const person = await cloneRepository(team.origin.path, "--branch", "feature/a");
  const whileHanging = async (files, sql) => {
    let release;
    const hanging = new Promise((resolve) => {
      release = resolve;
    });
    await new Promise((held) => {
      team.served.beforeRequest = () => {
        held(undefined);
        return hanging;
      };
    });
    await person.git("pull", "--quiet");
    await person.commit(files);
    await person.git("push", "--quiet");
    await team.asDevA(sql);
    await team.settled();
    release();
  };
  await whileHanging({ "notes.md": "mine" }, view(2));
  await expect
    .poll(() => team.pushed("feature/a"))
    .toEqual(["Dev A: create view HR.V", "Dev B: A person's commit", "Dev A: change view HR.V"]);

  await whileHanging({ "database/hr/views/v.sql": view(99) }, view(3));
  await expect.poll(() => team.alerts("overwrite")).toHaveLength(1);
  const { savedAs } = team.alerts("overwrite")[0].data;
  expect(await team.origin.git("show", `${savedAs}:database/hr/views/v.sql`)).toContain("SELECT 3");
  expect(await team.origin.git("show", "feature/a:database/hr/views/v.sql")).toContain("SELECT 99");

  await person.git("push", "--quiet", "origin", ":feature/a");
  await daemon.logged(/claim ended: the branch was deleted/);
  await team.asDevA(view(4));
  await expect.poll(() => team.pushed("orascribe/unassigned")).toEqual(["Dev A: change view HR.V"]);
  expect(await team.origin.git("branch", "--list", "feature/a")).toBe("");

  // Only the fallback's name is used again, and without what was deleted with it.
  await person.git("push", "--quiet", "origin", ":orascribe/unassigned");
  await expect.poll(() => team.log("orascribe/unassigned")).toEqual([]);
  await team.asDevB(view(5));
  await expect.poll(() => team.pushed("orascribe/unassigned")).toEqual(["DEV_B: change view HR.V"]);
  expect(daemon.output.stderr).not.toContain(TOKEN);
  expect(await team.origin.git("fsck", "--strict", "--no-dangling")).toBe("");
});

test("a remote that refuses raises one health alert, and gets everything once it accepts", async () => {
  const team = await teamWithRemote();
  await team.origin.git("config", "http.receivepack", "false");
  await team.start();
  await team.asDevA(use("feature/a") + view(1));
  await expect.poll(() => team.alerts("health").map(({ state }) => state)).toEqual(["opened"]);
  await team.settled();
  expect(await team.states()).toEqual(["committed"]);

  await team.origin.git("config", "http.receivepack", "true");
  await expect.poll(team.states).toEqual(["published"]);
  await expect.poll(() => team.alerts("health").map(({ state }) => state)).toEqual(["opened", "closed"]);
});

test("a guarded database follows the remote's base, and its mirror stays here", async () => {
  const team = await teamWithRemote({ database: { mode: "guard", include: ["view:*"] }, before: view(1) });
  await team.start();
  await expect.poll(() => team.alerts("drift").map(({ state }) => state)).toEqual(["opened"]);
  await team.origin.commit({ "database/hr/views/v.sql": view(1) });
  await expect.poll(() => team.alerts("drift").map(({ state }) => state)).toEqual(["opened", "closed"]);
  await expect
    .poll(() => team.origin.git("for-each-ref", "--format=%(refname)", "refs/orascribe"))
    .toBe("refs/orascribe/_drift/dev");
});
