import { expect, test } from "vitest";
import { firstValue, rowsOf } from "../support/sandbox.js";
import { runPrinted, SHOP, sharedSandbox, toolbox } from "./fixture.js";

const { schema, url, configured } = sharedSandbox();
const OBJECTS = "SELECT object_name FROM user_objects ORDER BY 1";
const ROWS = `SELECT (SELECT COUNT(*) FROM "Team") + (SELECT COUNT(*) FROM "ORDER") + (SELECT COUNT(*) FROM notes) FROM dual`;
const DISABLED = "SELECT constraint_name FROM user_constraints WHERE status = 'DISABLED'";

test("what create prints makes an equal schema under another name, and what drop prints empties it", async () => {
  await schema("shop", SHOP);
  const copy = await schema("copy");
  const project = configured({ dev: { schemas: ["SHOP"] } });

  const { stdout } = await toolbox(["create"], project);
  expect(stdout).not.toMatch(/shop|START WITH|CREATE USER/i);
  await runPrinted(stdout, "copy", project);
  expect((await toolbox(["diff", "dev", url("copy")], project)).stdout).toBe("");

  await runPrinted((await toolbox(["drop", url("copy")])).stdout, "copy", project);
  expect(await rowsOf(copy, OBJECTS)).toEqual([]);
});

test("create runs only into a target, where sequences can go on and an excluded table's parts are left out", async () => {
  const shop = await schema("shop", SHOP);
  const clone = await schema("clone");
  const given = await firstValue(shop, `SELECT "Order Ids".NEXTVAL FROM dual`);
  const args = ["create", url("shop"), "--execute", "--sequences", "present", "--exclude", "table:notes"];

  expect((await toolbox(args, {}, 2)).stderr).toContain("--execute needs a target");
  await toolbox([...args, "--into-schema", "clone", "--as", "clone"]);
  expect((await toolbox([...args, "--into", url("clone")], {}, 2)).stderr).toMatch(/replace any code.*Add --yes/);

  expect(await firstValue(clone, `SELECT "Order Ids".NEXTVAL FROM dual`)).toBe(Number(given) + 5);
  expect((await rowsOf(clone, OBJECTS)).flat().filter((name) => /NOTES|Team/.test(`${name}`))).toEqual(["Team"]);
});

test("drop needs --yes without a terminal, runs as another user in the schema, and spares orascribe's objects", async () => {
  const doomed = await schema("doomed", `${SHOP}\nCREATE TABLE orascribe_journal (id NUMBER);`);
  const project = { ...configured({ dev: { schemas: ["SHOP", "DOOMED"] } }), env: { ORASCRIBE_PASSWORD: "oracle" } };
  const args = ["drop", "--execute", "--as", "system"];

  expect((await toolbox([...args, "--yes"], project, 2)).stderr).toContain("Give --schema with one of: SHOP, DOOMED");
  expect((await toolbox([...args, "--schema", "doomed"], project, 2)).stderr).toContain("Add --yes");
  expect(await firstValue(doomed, ROWS)).toBe(3);
  await toolbox([...args, "--schema", "doomed", "--yes"], project);

  expect(await rowsOf(doomed, OBJECTS)).toEqual([["ORASCRIBE_JOURNAL"]]);
});

test.each([
  ["deleted", []],
  ["truncated", ["--truncate"]],
])("tables in a cycle are %s, with their keys on again and their counters reset", async (name, options) => {
  const own = await schema(name, SHOP);
  await rowsOf(own, `SELECT "Order Ids".NEXTVAL FROM dual`);

  await toolbox(["delete", url(name), ...options, "--reset-sequences", "--execute", "--yes"]);

  expect(await firstValue(own, ROWS)).toBe(0);
  expect(await rowsOf(own, DISABLED)).toEqual([]);
  expect(await firstValue(own, `SELECT "Order Ids".NEXTVAL FROM dual`)).toBe(1);
  await own.execute(`INSERT INTO "Team" (id) VALUES (7)`);
  await own.execute(`INSERT INTO "ORDER" (team_id) VALUES (7)`);
  expect(await firstValue(own, `SELECT id FROM "ORDER"`)).toBe(1);
  await own.rollback();
});

test("delete never reaches a table that is left out, and a failure leaves all rows and keys as they were", async () => {
  const kept = `CREATE TABLE kept (team_id NUMBER REFERENCES "Team"); \nINSERT INTO kept VALUES (1);\nCOMMIT;`;
  const own = await schema("guarded", `${SHOP}\n${kept}`);
  const args = ["delete", url("guarded"), "--execute", "--yes", "--exclude"];

  expect((await toolbox([...args, "notes"], {}, 2)).stderr).toContain("would change a table that is not selected");
  expect((await toolbox([...args, "kept"], {}, 2)).stderr).toContain("ORA-02292");

  expect(await firstValue(own, ROWS)).toBe(3);
  expect(await rowsOf(own, DISABLED)).toEqual([]);
});

test("grant maps grantees, selects by the object, and runs in a target", async () => {
  await schema("shop", SHOP);
  const other = await schema("other", `CREATE TABLE "Team" ("Full Name" VARCHAR2(9));`);
  const args = ["grant", url("shop"), "--map"];

  expect((await toolbox([...args, "dev_a=dev_b", "--map", "dev_b="])).stdout.match(/^GRANT.*/gm)).toEqual([
    `GRANT SELECT, UPDATE ("Full Name") ON "Team" TO dev_b;`,
  ]);
  expect((await toolbox([...args, "deva=dev_b"], {}, 2)).stderr).toContain("Did you mean DEV_A");
  await toolbox([...args, "dev_a=public", "--include", "table:", "--execute", "--into", url("other")]);

  expect(await rowsOf(other, "SELECT grantee, privilege FROM user_tab_privs_made")).toEqual([["PUBLIC", "SELECT"]]);
});

test("grant --only-mapped leaves out the grantees that --map does not name", async () => {
  await schema("shop", SHOP);
  const grants = async (...options: string[]) =>
    (await toolbox(["grant", url("shop"), "--map", "dev_b=public", ...options])).stdout.match(/^GRANT.*/gm);

  expect(await grants()).toContainEqual(expect.stringContaining("TO dev_a"));
  expect(await grants("--only-mapped")).toEqual(["GRANT EXECUTE ON pay TO PUBLIC;"]);
});

test("--keep-going runs what follows a failed statement, and still ends as a failure", async () => {
  const tables = (...names: string[]) => names.map((name) => `CREATE TABLE ${name} (id NUMBER);`).join("\n");
  await schema("full", tables("a", "b", "c"));
  const half = await schema("half", tables("a", "b"));
  const args = ["create", url("full"), "--into", url("half"), "--execute", "--yes"];

  expect((await toolbox(args, {}, 2)).stderr).toContain("The SQL stopped at");
  expect((await rowsOf(half, OBJECTS)).flat()).toEqual(["A", "B"]);
  expect((await toolbox([...args, "--keep-going"], {}, 2)).stderr).toMatch(
    /The SQL failed at script:\d+, script:\d+\./,
  );
  expect((await rowsOf(half, OBJECTS)).flat()).toEqual(["A", "B", "C"]);
});

test("reindex rebuilds partitions one by one, and recreates only what no key needs", async () => {
  const partitioned = `
    CREATE TABLE logs (at NUMBER, kind NUMBER) PARTITION BY RANGE (at) SUBPARTITION BY LIST (kind)
      (PARTITION early VALUES LESS THAN (9) (SUBPARTITION "One" VALUES (1), SUBPARTITION two VALUES (2)));
    CREATE INDEX logs_at ON logs (at) LOCAL;
    CREATE GLOBAL TEMPORARY TABLE scratch (id NUMBER PRIMARY KEY);`;
  const own = await schema("indexed", SHOP + partitioned);
  const idOf = () => firstValue(own, "SELECT object_id FROM user_objects WHERE object_name = 'By Remark'");
  const before = await idOf();

  const { stdout } = await toolbox(["reindex", url("indexed"), "--exclude", '"Team"']);
  expect(stdout.match(/^ALTER.*/gm)).toEqual([
    `ALTER INDEX logs_at REBUILD SUBPARTITION "One";`,
    "ALTER INDEX logs_at REBUILD SUBPARTITION two;",
    `ALTER INDEX "By Remark" REBUILD;`,
    "ALTER INDEX order_pk REBUILD;",
  ]);
  await runPrinted(stdout, "indexed", configured({ dev: { schemas: ["INDEXED"] } }));
  await toolbox(["reindex", url("indexed"), "--recreate", "--include", "ORDER", "--execute", "--yes"]);

  expect(await idOf()).toBeGreaterThan(Number(before));
});
