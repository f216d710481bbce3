import { expect, test } from "vitest";
import { createTeam } from "../support/team.js";

const COUNTRIES = "CREATE TABLE countries (id CHAR(2) PRIMARY KEY, name VARCHAR2(40));";
const watched = { before: COUNTRIES, database: { data: ["HR.COUNTRIES"] } };
const csv = (team, table = "countries") => expect.poll(() => team.file(`data/${table}.csv`));

test("a committed row reaches the branch with an unknown author, and an uncommitted one does not", async () => {
  const team = await createTeam(watched);
  await team.startInProcess();
  await team.connections.devB.execute("INSERT INTO countries VALUES ('XX', 'Not yet')");
  await team.asDevA("INSERT INTO countries VALUES ('NO', 'Norway');\nINSERT INTO countries VALUES ('DK', '=1+1');");

  await csv(team).toBe("ID,NAME\nDK,'=1+1\nNO,Norway");
  expect((await team.log()).at(-1)).toBe("unknown: CARD-12: update data of HR.COUNTRIES");
  await team.asDevA("DELETE FROM countries WHERE id = 'DK';");
  await csv(team).toBe("ID,NAME\nNO,Norway");
});

test("a commit too large for row ids is read whole, in key order", async () => {
  const team = await createTeam({
    before: "CREATE TABLE shade (id NUMBER PRIMARY KEY);",
    database: { data: ["HR.SHADE"], notifications: { qos: ["ROWIDS"] } },
  });
  await team.startInProcess();
  await team.asDevA("INSERT INTO shade SELECT LEVEL FROM dual CONNECT BY LEVEL <= 500;");
  await csv(team, "shade").toBe(["ID", ...Array.from({ length: 500 }, (_, n) => n + 1)].join("\n"));
});

test("a table that is dropped and made again is watched again, once the daemon has the grant that it names", async () => {
  const team = await createTeam(watched);
  const daemon = await team.startInProcess();
  await team.asDevA(`DROP TABLE countries;\n${COUNTRIES}\nINSERT INTO countries VALUES ('SE', 'Sweden');`);
  await daemon.logged(/GRANT READ ON hr\.countries TO orascribe;/);

  await team.asDevA("GRANT READ ON hr.countries TO orascribe;");
  await csv(team).toBe("ID,NAME\nSE,Sweden");
  await expect.poll(() => daemon.matching(/^recovered$/).map(({ topic }) => topic)).toContain("watch on HR.COUNTRIES");
  await team.asDevA("UPDATE countries SET name = 'Sverige';");
  await csv(team).toBe("ID,NAME\nSE,Sverige");
  expect(await team.file("grants/countries.sql")).toBeUndefined();
});

test("with READ ANY TABLE a table that does not exist yet is picked up by itself", async () => {
  const team = await createTeam({ database: watched.database, install: ["--admin", "system", "--read-any-table"] });
  await team.startInProcess();
  await team.asDevA(`${COUNTRIES}\nINSERT INTO countries VALUES ('FI', 'Finland');`);
  await csv(team).toBe("ID,NAME\nFI,Finland");
  await team.asDevA("ALTER TABLE countries ADD (code NUMBER DEFAULT 358);");
  await csv(team).toBe("ID,NAME,CODE\nFI,Finland,358");
});

test("a table over its limit is refused without holding up the others, and is tried again", async () => {
  const team = await createTeam({ ...watched, database: { data: [{ table: "HR.COUNTRIES", maxRows: 1 }] } });
  const daemon = await team.startInProcess();
  await team.asDevA("INSERT INTO countries VALUES ('NO', 'Norway');\nINSERT INTO countries VALUES ('DK', 'Denmark');");
  await daemon.logged(/HR\.COUNTRIES has more than 1 rows.*maxRows/);

  await team.asDevA("CREATE SEQUENCE other_seq;");
  await team.settled();
  expect(await team.file("sequences/other_seq.sql")).toBeDefined();
  expect(await team.file("data/countries.csv")).toBe("ID,NAME");

  await team.asDevA("DELETE FROM countries WHERE id = 'DK';");
  await csv(team).toBe("ID,NAME\nNO,Norway");
  expect(daemon.matching(/more than 1 rows/)).toHaveLength(1);
});

test("a polled table is not subscribed, and its where and ignore apply", async () => {
  const data = [{ table: "HR.COUNTRIES", poll: true, where: "id <> 'XX' -- test rows", ignore: ["name"], merge: true }];
  const team = await createTeam({ ...watched, database: { data }, timing: { heartbeat: "300ms" } });
  await team.startInProcess();
  await team.asDevA("INSERT INTO countries VALUES ('NO', 'Norway');\nINSERT INTO countries VALUES ('XX', 'Test');");

  await csv(team).toBe("ID\nNO");
  expect(await team.file("data/countries.sql")).toMatch(/MERGE INTO countries[\s\S]*'NO'/);
  const { rows } = await team.connections.system.execute("SELECT table_name FROM dba_change_notification_regs");
  expect(rows?.flat()).not.toContain("HR.COUNTRIES");
});
