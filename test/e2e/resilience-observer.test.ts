import pino from "pino";
import { expect, test } from "vitest";
import { Health } from "../../src/capture/health.js";
import { RightOfWay } from "../../src/capture/right-of-way.js";
import { databaseFiles, openWorkspace } from "../../src/capture/workspace.js";
import { loadDatabase } from "../../src/config/load.js";
import { Observer } from "../../src/daemon/observer.js";
import { view } from "../support/statements.js";
import { createTeam, DAEMON_PASSWORD } from "../support/team.js";

test("a backlog of alerts does not hold up the end of a term, and the next term tells the rest", async () => {
  const team = await createTeam();
  const daemon = await team.startInProcess();
  await team.asDevA(view(1) + view(2) + view(3));
  await team.settled();
  await daemon.stop();
  const { config, database } = await loadDatabase(team.configFile, "dev", { DEV_PASSWORD: DAEMON_PASSWORD });
  const files = databaseFiles(await openWorkspace(config.repository), database);
  const told = await team.repo.git("rev-parse", "refs/orascribe/dev~3");
  await team.repo.write(".git/orascribe/dev.alerted.json", JSON.stringify({ format: 1, commit: told }));

  /** Returns the ids of the alerts of a term that ends at its `last`th alert. */
  async function term(last: number) {
    const [ending, ids] = [new AbortController(), []];
    async function send({ id }) {
      if (ids.push(id) === last) ending.abort();
    }
    const health = new Health(pino({ enabled: false }));
    const observer = new Observer({ files, graceMs: 0, health, covers: () => true, send, onChecked() {} });
    await observer.begin({ fromOtherClone: false });
    await observer.look(await files.branches.view(), { isUnsure: () => false, rightOfWay: new RightOfWay() });
    await observer.run(ending.signal);
    return ids;
  }

  const [first, second] = [await term(1), await term(2)];
  expect([first.length, second.length, new Set([...first, ...second]).size]).toEqual([1, 2, 3]);
});
