import { appendFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ofDaemon } from "../support/cluster.js";
import { spawnDaemon } from "../support/command.js";
import { createTeam, DAEMON_PASSWORD } from "../support/team.js";

const view = (text: string) => `CREATE OR REPLACE VIEW pulse_v AS SELECT '${text}' AS txt FROM dual;`;
const pulse = (team) => expect.poll(() => team.file("views/pulse_v.sql"));

test("logs only JSON lines, none with a secret, and ends with status 0 on SIGTERM", async () => {
  const team = await createTeam({ config: { log: { level: "debug" } } });
  const daemon = await team.start();
  await team.asDevA(view("a"));
  await daemon.logged(/^committed$/);
  const { status, stdout, stderr } = await daemon.stop();

  expect({ status, stdout }).toEqual({ status: 0, stdout: "" });
  expect(
    stderr
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line).msg)
      .at(-1),
  ).toBe("stopped");
  expect(stderr).not.toContain(DAEMON_PASSWORD);
  const { rows } = await team.connections.system.execute("SELECT regid FROM dba_change_notification_regs");
  expect(rows).toEqual([]);
});

test("SIGTERM in the middle of a batch leaves a sound repository and loses nothing", async () => {
  const team = await createTeam();
  const daemon = await team.start();
  const versions = Array.from({ length: 30 }, (_, n) => view(`v${n}`));
  await team.asDevA(versions.join("\n"));
  await expect
    .poll(() => team.repo.git("rev-parse", "--verify", "--quiet", "HEAD:database/hr/views").catch(() => ""), {
      interval: 1,
    })
    .not.toBe("");
  expect((await daemon.stop()).status).toBe(0);

  expect(await team.repo.git("status", "--short")).toBe("");
  await team.startInProcess();
  expect(await team.log("HEAD", "database/hr/views")).toHaveLength(30);
});

test("a crash between the commit and the mark doubles nothing", async () => {
  const team = await createTeam({ before: view("start") });
  await (await team.startInProcess()).stop();
  const mirrorBefore = await team.repo.git("rev-parse", "refs/orascribe/dev");
  await team.asDevA([view("start"), view("one"), view("one"), view("two"), "CREATE TABLE t (id NUMBER);"].join("\n"));
  await (await team.startInProcess()).stop();
  const commits = async () => [await team.log(), await team.repo.git("log", "--format=%s", "refs/orascribe/dev")];
  const expected = await commits();

  // As if it had died after writing the mirror, and then as if it had died before.
  for (const mirror of ["refs/orascribe/dev", mirrorBefore]) {
    await team.repo.git("update-ref", "refs/orascribe/dev", mirror);
    await team.asSystem("UPDATE orascribe.orascribe_journal SET state = 'pending';");
    await (await team.startInProcess()).stop();
    expect(await commits()).toEqual(expected);
    expect(await team.pending()).toBe(0);
  }
});

test("a changed config is used at once, and a bad edit keeps the old one running", async () => {
  const team = await createTeam();
  const daemon = await team.startInProcess();
  team.configure({ config: { authors: { dev_b: "Dev B <dev.b@example.com>" } } });
  await daemon.logged(/^ready$/, 2);

  appendFileSync(team.configFile, "authours: {}\n");
  await daemon.logged(/not used.*orascribe\.yaml:\d+.*authours/s);
  team.configure({ database: { password: "a-wrong-one" } });
  await daemon.logged(/not used.*ORA-01017/s);

  await team.asDevB(view("a"));
  await team.settled();
  expect((await team.log()).at(-1)).toBe("Dev B: CARD-12: create view HR.PULSE_V");
});

test("carries on after its connections are cut", async () => {
  const team = await createTeam({ before: view("before"), timing: { heartbeat: "500ms" } });
  const daemon = await team.startInProcess();
  team.sandbox.server.drop(ofDaemon);
  await team.asDevA(view("after"));

  await pulse(team).toContain("'after'");
  await daemon.logged(/Notifications stopped|Until they work/);
  await expect.poll(() => daemon.matching(/^recovered$/).map(({ topic }) => topic)).toContain("notifications");
});

test("polls, and says why, when it may not subscribe", async () => {
  const team = await createTeam({ timing: { heartbeat: "300ms" } });
  await team.asSystem("REVOKE CHANGE NOTIFICATION FROM orascribe;");
  const daemon = await team.startInProcess();
  await team.asDevA(view("polled"));
  await pulse(team).toContain("'polled'");
  expect(daemon.matching(/GRANT CHANGE NOTIFICATION TO orascribe.*polls/)).toHaveLength(1);
});

test("what the journal missed is found by the timed comparison, with an unknown author", async () => {
  const team = await createTeam({ before: 'CREATE SEQUENCE "Old";', timing: { reconcile: "300ms" } });
  const daemon = await team.startInProcess();
  await team.asSystem("ALTER TRIGGER orascribe.orascribe_ddl DISABLE;");
  await team.asDevA(view("unseen"));
  await pulse(team).toContain("'unseen'");
  await team.asDevA('DROP SEQUENCE "Old";');

  await expect
    .poll(async () => (await team.log()).slice(-2))
    .toEqual(["unknown: CARD-12: create view HR.PULSE_V", "unknown: CARD-12: drop sequence HR.Old"]);
  await daemon.logged(/DDL trigger.*is disabled.*ALTER TRIGGER orascribe\.orascribe_ddl ENABLE/);
});

test("a lost privilege deletes nothing, and the work completes when it is back", async () => {
  const team = await createTeam({ before: view("kept"), timing: { reconcile: "300ms" } });
  const daemon = await team.startInProcess();
  const files = await team.files();
  await team.asSystem("REVOKE SELECT_CATALOG_ROLE FROM orascribe;");
  await team.asDevA(view("later"));
  await daemon.logged(/GRANT SELECT_CATALOG_ROLE TO orascribe/);
  expect(await team.files()).toEqual(files);

  await team.asSystem("GRANT SELECT_CATALOG_ROLE TO orascribe;");
  await team.settled();
  expect((await team.log()).at(-1)).toBe("Dev A: CARD-12: change view HR.PULSE_V");
});

test("with --stay-up a wrong password at the start is tried once, and the right one is taken up", async () => {
  const team = await createTeam();
  team.configure({ database: { password: "a-wrong-one" }, timing: { lease: "1s" } });
  const { stats } = team.sandbox.server;
  const before = stats.loginAttempts;
  const daemon = spawnDaemon({ cwd: team.folder, env: { DEV_PASSWORD: DAEMON_PASSWORD } }, ["--stay-up"]);
  await daemon.logged(/ORA-01017/);
  expect(stats.loginAttempts - before).toBe(1);

  team.configure();
  await daemon.logged(/^ready$/);
});

test("two entries that would share one journal are refused", async () => {
  const team = await createTeam({ install: false });
  const uat = { connect: team.sandbox.connect, user: "ORASCRIBE", password: "x", schemas: ["HR"], mode: "guard" };
  team.configure({ config: { databases: { uat } } });
  expect(await team.spawn().ended).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("a `user` of its own"),
  });
});
