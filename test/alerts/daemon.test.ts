import { closeSync, openSync } from "node:fs";
import { devNull } from "node:os";
import { expect, onTestFinished, test } from "vitest";
import { Daemon } from "../../src/daemon/daemon.js";
import { createLogging } from "../../src/daemon/logger.js";
import { alertingTeam } from "../support/alerting-team.js";
import { connectAs } from "../support/sandbox.js";
import { DAEMON_PASSWORD, type Team } from "../support/team.js";

/** In this process, which is far cheaper than starting the command. */
async function started({ configFile }: Team) {
  const fd = openSync(devNull, "w");
  const daemon = await Daemon.start(configFile, createLogging({ fd }), { env: { DEV_PASSWORD: DAEMON_PASSWORD } });
  onTestFinished(() => daemon.stop().then(() => closeSync(fd)));
  await daemon.ready;
  return daemon;
}

test("a fault that is mended while the daemon is stopped is told as recovered", async () => {
  const team = await alertingTeam({ timing: { heartbeat: "100ms" } });
  await team.asSystem("ALTER TRIGGER orascribe.orascribe_ddl DISABLE;");
  const daemon = await started(team);
  await team.alerted("trigger", "opened");
  await daemon.stop();

  await team.asSystem("ALTER TRIGGER orascribe.orascribe_ddl ENABLE;");
  await started(team);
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
  const daemon = await started(team);
  await expect.poll(states).toEqual(["opened"]);
  await daemon.stop();

  team.configure({ database: { schemas: ["HR", "DEV_B"] } });
  const { backend } = await started(team);
  await expect.poll(states).toEqual(["opened", "closed"]);
  // Between the imports lies the commit that starts watching DEV_B, which changes no object.
  expect(await backend.changes({ limit: 2 })).toHaveLength(2);
});

test("a secret that holds another is hidden whole", () => {
  const { hide, scrub } = createLogging();
  hide(["first-key"]);
  hide(["first-key-and-more"]);
  expect(scrub("first-key-and-more, first-key")).toBe("[hidden], [hidden]");
});
