import { expect, test } from "vitest";
import { differences, live } from "./databases.js";
import { deployTo, testTeam } from "./releases.js";

const AWKWARD_SCHEMA = `
CREATE VIEW tail_v AS SELECT 1 AS n FROM dual -- last words
/
CREATE VIEW duo_v (low_end, high_end) AS SELECT 1, 2 FROM dual;
CREATE FUNCTION quip RETURN VARCHAR2 IS BEGIN RETURN q'[it's; -- fine]'; END;
/
CREATE FUNCTION link_of RETURN VARCHAR2 IS

BEGIN RETURN 'a=1&size=2'; END;
/
CREATE NONEDITIONABLE PROCEDURE calm IS
BEGIN NULL; END; -- done
/
CREATE TABLE "Crate" ("netKg" NUMBER);
CREATE TABLE price$list (id NUMBER);
CREATE TABLE z_parent (id NUMBER PRIMARY KEY);
CREATE TABLE a_child (parent_id NUMBER REFERENCES z_parent);
CREATE VIEW z_inner_v AS SELECT parent_id FROM a_child;
CREATE VIEW a_outer_v AS SELECT parent_id FROM z_inner_v;
CREATE TABLE hen (id NUMBER PRIMARY KEY, egg_id NUMBER);
CREATE TABLE egg (id NUMBER PRIMARY KEY, hen_id NUMBER REFERENCES hen);
ALTER TABLE hen ADD CONSTRAINT hen_egg_fk FOREIGN KEY (egg_id) REFERENCES egg;
CREATE TABLE vault (id NUMBER);
GRANT SELECT ON vault TO r_look;
GRANT DELETE ON vault TO r_wipe;
CREATE TRIGGER vault_trg BEFORE INSERT ON vault FOR EACH ROW BEGIN NULL; END;
/
ALTER TRIGGER vault_trg DISABLE;`;

test.each(["orascribe", "opy", "adt", "sqlcl"])(
  "the first patch rebuilds a schema from the %s layout",
  async (layout) => {
    const { ship, dev, uat } = await testTeam({ layout });
    const { text, warnings } = await ship(AWKWARD_SCHEMA);

    expect(warnings).toEqual([]);
    expect(await uat.rows("SELECT high_end FROM duo_v")).toEqual([[2]]);
    expect(await uat.rows("SELECT COUNT(*) FROM user_constraints WHERE constraint_type = 'R'")).toEqual([[3]]);
    expect(await uat.rows("SELECT COUNT(*) FROM user_tab_privs_made WHERE table_name = 'VAULT'")).toEqual([[2]]);
    expect(await uat.rows("SELECT text FROM user_source WHERE text LIKE '%a=1&size=2%'")).toHaveLength(1);
    const at = (name: string) => text.search(new RegExp(`^PROMPT \\w+ APP.${name}$`, "m"));
    expect(at("Z_PARENT")).toBeLessThan(at("A_CHILD"));
    expect(at("Z_INNER_V")).toBeLessThan(at("A_OUTER_V"));
    expect(live(text)).toMatch(/^\s*SET DEFINE OFF\nSET SQLBLANKLINES ON\n/);
    expect(text).not.toMatch(/^@@.*\$/m);
    if (layout === "orascribe") expect(differences(await uat.read(), await dev.read())).toEqual([]);

    await ship(
      "ALTER TABLE vault ADD (label VARCHAR2(9));\nCREATE OR REPLACE VIEW duo_v AS SELECT 3 n FROM dual;",
      "NEXT",
    );
    expect(await uat.rows("SELECT n FROM duo_v UNION ALL SELECT COUNT(label) FROM vault")).toEqual([[3], [0]]);
  },
);

test("reference rows arrive exactly, even where their tables refer to each other", async () => {
  const { ship, dev, uat } = await testTeam({ data: ["memo", "hen", "egg"] });
  await ship(`
    CREATE TABLE memo (id NUMBER(20) PRIMARY KEY, starts_on DATE, txt CLOB);
    INSERT INTO memo VALUES (12345678901234567891, TO_DATE('2031-02-03 04:05:06', 'YYYY-MM-DD HH24:MI:SS'),
      TO_CLOB(RPAD('a', 4000, 'a')) || RPAD('b', 4000, 'b') || ';' || CHR(10) || '/' || CHR(10) || 'THE_END');
    CREATE TABLE hen (id NUMBER GENERATED ALWAYS AS IDENTITY PRIMARY KEY, egg_id NUMBER);
    CREATE TABLE egg (id NUMBER PRIMARY KEY, hen_id NUMBER REFERENCES hen);
    ALTER TABLE hen ADD FOREIGN KEY (egg_id) REFERENCES egg;
    INSERT INTO hen (egg_id) VALUES (NULL);
    INSERT INTO egg VALUES (1, 1);
    UPDATE hen SET egg_id = 1;`);
  expect(differences(await uat.read(), await dev.read())).toEqual([]);

  await ship(
    `INSERT INTO hen (egg_id) VALUES (NULL);
    INSERT INTO egg VALUES (2, 2);
    UPDATE hen SET egg_id = 2;
    ALTER TABLE egg ADD (label VARCHAR2(9));
    UPDATE egg SET label = 'v1.0 AS n';
    ALTER TABLE egg MODIFY (label NOT NULL);`,
    "NEXT",
  );
  expect(differences(await uat.read(), await dev.read())).toEqual([]);
});

test("jobs and materialized views are built again when they change, with what hangs on them", async () => {
  const { ship, dev, uat } = await testTeam();
  const sums = (query: string) => `CREATE MATERIALIZED VIEW sums AS ${query};
    CREATE INDEX sums_ix ON sums (n);
    GRANT SELECT ON sums TO r_look;`;
  const job = (hour: number) => `BEGIN DBMS_SCHEDULER.CREATE_JOB(job_name => 'SWEEP_JOB', job_type => 'PLSQL_BLOCK',
    job_action => 'BEGIN NULL; END;', repeat_interval => 'FREQ=DAILY;BYHOUR=${hour}', enabled => FALSE); END;\n/\n`;
  const dropping = "DROP MATERIALIZED VIEW sums;\nEXEC DBMS_SCHEDULER.DROP_JOB('SWEEP_JOB')\n";
  const scripts = [
    `CREATE TABLE sale (id NUMBER PRIMARY KEY);
    CREATE MATERIALIZED VIEW LOG ON sale;
    ${sums("SELECT COUNT(*) n FROM sale")}\n${job(3)}`,
    `${dropping}${sums("SELECT SUM(id) n FROM sale")}\n${job(4)}`,
    dropping,
  ];
  for (const [at, script] of scripts.entries()) {
    await ship(script, `CARD-${at}`);
    expect(differences(await uat.read(), await dev.read())).toEqual([]);
    if (at === 0) expect(await uat.rows("SELECT enabled FROM user_scheduler_jobs")).toEqual([["FALSE"]]);
  }
});

test("a program or schedule that a job uses can be changed or dropped, and the job stays enabled", async () => {
  const { ship, dev, uat } = await testTeam();
  const call = (procedure: string) => `EXEC DBMS_SCHEDULER.${procedure}\n`;
  const program = (name: string, action: string) =>
    call(`CREATE_PROGRAM('${name}', 'PLSQL_BLOCK', '${action}', enabled => TRUE)`);
  const schedule = (rate: string) => call(`CREATE_SCHEDULE('beat', repeat_interval => 'FREQ=${rate}')`);
  const job = (name: string) =>
    call(`CREATE_JOB('sweep', program_name => '${name}', schedule_name => 'beat', enabled => TRUE)`);
  const scripts = [
    [program("tidy", "NULL;"), schedule("DAILY"), job("tidy")],
    [call("DROP_PROGRAM('tidy', TRUE)"), program("tidy", "COMMIT;"), call("ENABLE('sweep')")],
    [call("DROP_SCHEDULE('beat', TRUE)"), schedule("HOURLY"), call("ENABLE('sweep')")],
    [call("DROP_JOB('sweep')"), call("DROP_PROGRAM('tidy')"), program("scrub", "NULL;"), job("scrub")],
  ];
  for (const [at, script] of scripts.entries()) {
    await ship(script.join(""), `CARD-${at}`);
    expect(differences(await uat.read(), await dev.read())).toEqual([]);
    expect(await uat.rows("SELECT enabled FROM user_scheduler_jobs")).toEqual([["TRUE"]]);
  }
});

test("a check without a name is found by what it says, even if the table has it twice", async () => {
  const { ship, dev, uat } = await testTeam();
  const lamp = (checks: string) => `CREATE TABLE lamp (kind CHAR(1), CHECK (kind <> '?')${checks});`;
  await ship(lamp(", CHECK (kind IN ('a',\n'b')), CHECK (kind > 'a'), CHECK (kind > 'a')"));
  await ship(`DROP TABLE lamp;\n${lamp("")}`, "NEXT");
  expect(differences(await uat.read(), await dev.read())).toEqual([]);
});

test("the undo needs no file of the repository, and says what it cannot bring back", async () => {
  const { ship, change, uat } = await testTeam();
  await ship(`CREATE TABLE lamp (id NUMBER, label VARCHAR2(9), watts NUMBER);
    CREATE VIEW lamp_v AS SELECT id FROM lamp;`);
  const old = await uat.read();
  const { undo, undoFile } = await ship(
    "ALTER TABLE lamp DROP COLUMN label;\nCREATE OR REPLACE VIEW lamp_v AS SELECT watts FROM lamp;",
    "NEXT",
    { allowDestructive: true },
  );
  await change("DROP VIEW lamp_v;");

  expect(undo).toContain("-- WHAT THIS CANNOT BRING BACK\n--   table APP.LAMP: the values of column LABEL\n");
  expect(undo).not.toContain("@@");
  await deployTo(uat, undoFile);
  expect(differences(await uat.read(), old)).toEqual([]);
});

test("a patch that keeps a dropped column of a data table can be undone, unless a row was edited", async () => {
  const { ship, uat } = await testTeam({ data: ["land"] });
  await ship(`CREATE TABLE land (id NUMBER PRIMARY KEY, note VARCHAR2(9));\nINSERT INTO land VALUES (1, 'kept');`);
  const old = await uat.read();
  const { undoFile } = await ship("ALTER TABLE land DROP COLUMN note;\nCREATE VIEW v AS SELECT id FROM land;", "NEXT");

  await uat.run("UPDATE land SET id = 2;\nCOMMIT;");
  await expect(deployTo(uat, undoFile)).rejects.toThrow("data of APP.LAND differs");
  await uat.run("UPDATE land SET id = 1;\nCOMMIT;");
  await deployTo(uat, undoFile);
  expect(differences(await uat.read(), old)).toEqual([]);
});
