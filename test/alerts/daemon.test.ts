import { rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createLogging } from "../../src/daemon/logger.js";
import { alertingTeam } from "../support/alerting-team.js";
import { connectAs } from "../support/sandbox.js";

test("a fault that is mended while the daemon is stopped is told as recovered", async () => {
  const team = await alertingTeam({ timing: { heartbeat: "100ms" } });
  await team.asSystem("ALTER TRIGGER orascribe.orascribe_ddl DISABLE;");
  const daemon = await team.startInProcess();
  await team.alerted("trigger", "opened");
  await daemon.stop();

  await team.asSystem("ALTER TRIGGER orascribe.orascribe_ddl ENABLE;");
  await team.startInProcess();
  await team.alerted("trigger", "closed");
});

test("a schema that leaves the config takes its findings along, and one that joins hides no change", async () => {
  const team = await alertingTeam({ database: { mode: "guard", schemas: ["HR", "DEV_A"] } });
  await (await connectAs(team.sandbox, "dev_a")).execute("CREATE SEQUENCE s");
  const isOfSequence = ({ data }) => data.findings[0].type === "SEQUENCE";
  const states = () =>
    team
      .alerts("drift")
      .filter(isOfSequence)
      .map(({ state }) => state);
  const daemon = await team.startInProcess();
  await expect.poll(states).toEqual(["opened"]);
  await daemon.stop();

  team.configure({ database: { schemas: ["HR", "DEV_B"] } });
  const { backend } = await team.startInProcess();
  await expect.poll(states).toEqual(["opened", "closed"]);
  // Between the imports lies the commit that starts watching DEV_B, which changes no object.
  expect(await backend.changes({ limit: 2 })).toHaveLength(2);
});

test("a reload that cannot open the alert queue goes on once it can", async () => {
  const team = await alertingTeam();
  const daemon = await team.startInProcess();
  const queues = join(team.repo.path, ".git/orascribe/alerts");
  rmSync(queues, { recursive: true, force: true });
  symlinkSync(queues, queues);

  team.configure({ timing: { burst: "60ms" } });
  await daemon.logged(/will retry.*alert queue cannot be opened/);
  // The attempts must not hold up a config that would put it right.
  team.configure({ timing: { burst: "70ms" } });
  await daemon.logged(/config reloaded/, 2);
  await team.asDevA("CREATE SEQUENCE s;");
  rmSync(queues);

  await expect.poll(() => team.file("sequences/s.sql")).toContain("CREATE SEQUENCE s");
});

test("a secret that holds another is hidden whole", () => {
  const { hide, scrub } = createLogging();
  hide(["first-key"]);
  hide(["first-key-and-more"]);
  expect(scrub("first-key-and-more, first-key")).toBe("[hidden], [hidden]");
});
