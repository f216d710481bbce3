// Counts, which only the sandbox can give. Timings are for the benchmark.
import { describe, expect, test } from "vitest";
import { createGroup, OBJECTS_PER_GROUP } from "../../bench/schema.mjs";
import { disposableConnect } from "../support/disposable-database.js";
import { firstValue } from "../support/sandbox.js";
import { createTeam, type Team } from "../support/team.js";

const OBJECTS = 3000;
const READS_A_DEFINITION = /GET_DDL|FROM dba_(source|views)\b/;
const ENDS_A_RECONCILE = /DELETE FROM orascribe_journal/;

async function createObjects({ connections }: Team, objects: number) {
  for (let group = 0; group < objects / OBJECTS_PER_GROUP; group++) {
    for (const sql of createGroup(group)) await connections.hr.execute(sql);
  }
}

describe.skipIf(disposableConnect())("cost", { timeout: 240_000 }, () => {
  test("a full export takes at most 25 round trips for 500 objects", async () => {
    const team = await createTeam({ install: false, database: { user: "hr", password: "secret" } });
    await createObjects(team, OBJECTS);
    const { stats } = team.sandbox.server;
    const before = stats.roundTrips;

    const { status, stderr } = await team.command(["export", "--commit"]);

    expect(status, stderr).toBe(0);
    expect((await team.files()).length).toBeGreaterThanOrEqual(OBJECTS);
    expect(await team.repo.git("status", "--short")).toBe("");
    expect(stats.roundTrips - before).toBeLessThanOrEqual((25 * OBJECTS) / 500);
  });

  test("a large schema is imported in parts, and neither a restart nor a reconcile reads it again", async () => {
    const statements: string[] = [];
    const sandbox = { onStatement: (sql: string) => void statements.push(sql) };
    const team = await createTeam({ install: false, bare: true, sandbox, timing: { reconcile: "1s" } });
    await createObjects(team, OBJECTS_PER_GROUP);
    for (let number = OBJECTS_PER_GROUP; number < OBJECTS; number++) {
      await team.connections.hr.execute(`CREATE PROCEDURE p${number} IS BEGIN NULL; END;`);
    }
    await team.command(["install"]);
    // An object that has only just changed could change again within the same second, so it is read again.
    const secondsQuiet = "SELECT (SYSDATE - MAX(last_ddl_time)) * 86400 FROM user_objects";
    await expect.poll(() => firstValue(team.connections.hr, secondsQuiet)).toBeGreaterThan(2.5);
    await (await team.startInProcess()).stop();
    expect(await team.log()).toEqual(Array(2).fill(expect.stringContaining("import HR from database dev")));
    expect((await team.files()).length).toBeGreaterThanOrEqual(OBJECTS);
    expect(statements.some((sql) => READS_A_DEFINITION.test(sql))).toBe(true);

    statements.length = 0;
    await team.startInProcess();
    await expect.poll(() => statements.filter((sql) => ENDS_A_RECONCILE.test(sql)).length).toBeGreaterThan(1);

    expect(statements.filter((sql) => READS_A_DEFINITION.test(sql))).toEqual([]);
  });

  // With the default periods: 12 + 6 + 5 + 20 / 5 = 27 a minute.
  test.each([
    { timer: "lease", period: "3s", marker: /UPDATE orascribe_lease SET expires_at/, most: 1 },
    { timer: "heartbeat", period: "1s", marker: /UPDATE orascribe_heartbeat/, most: 1 },
    { timer: "poll", period: "1s", marker: /_ts_quotas/, most: 5 },
    { timer: "reconcile", period: "1s", marker: ENDS_A_RECONCILE, most: 20 },
  ])("idle, each $timer costs at most $most round trips", async ({ timer, period, marker, most }) => {
    const counts: number[] = [];
    let team: Team | undefined;
    const onStatement = (sql: string) => {
      if (team && marker.test(sql)) counts.push(team.sandbox.server.stats.roundTrips);
    };
    team = await createTeam({ sandbox: { onStatement }, timing: { lease: "10m", [timer]: period } });
    await team.startInProcess();
    counts.length = 0;

    const lastCost = () => (counts.length < 2 ? Number.POSITIVE_INFINITY : counts.at(-1) - counts.at(-2));
    await expect.poll(lastCost).toBeLessThanOrEqual(most);
  });
});
