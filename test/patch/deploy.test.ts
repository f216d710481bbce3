import { expect, test } from "vitest";
import { configShape } from "../../src/config/shape.js";
import { createTestRepository } from "../support/git.js";
import { runInProcess } from "../support/in-process.js";
import { createUser, PASSWORD, rowsOf, runScript } from "../support/sandbox.js";
import { testDatabases } from "./databases.js";
import { deployTo, releasesIn, testReleases } from "./releases.js";

const CHANGES = "patches/30_table+data_changes";
const COLUMNS =
  "SELECT LISTAGG(column_name, ' ') WITHIN GROUP (ORDER BY column_id) FROM user_tab_columns WHERE table_name = 'LAMP'";
const LAMP = "database/app/tables/lamp.sql";
const LAMP_V = "database/app/views/lamp_v.sql";
const FIRST = {
  [LAMP]: "CREATE TABLE lamp (id NUMBER);\n",
  "database/app/tables/other.sql": "CREATE TABLE other (id NUMBER);\n",
};

/** A repository and an empty UAT. */
async function testTeam() {
  const [{ sandbox, database }, releases] = await Promise.all([testDatabases(), testReleases()]);
  return { ...releases, sandbox, uat: await database("uat") };
}

/** UAT has the first release, and the repository a change since. */
async function teamWithChange(files = {}) {
  const team = await testTeam();
  await Promise.all([team.release(FIRST), runScript(team.uat.connection, Object.values(FIRST).join(""))]);
  await team.commit({
    [LAMP]: "CREATE TABLE lamp (id NUMBER, watts NUMBER);\n",
    [LAMP_V]: "CREATE OR REPLACE FORCE VIEW lamp_v AS\nSELECT watts FROM lamp\n/\n",
    ...files,
  });
  return { ...team, file: (await team.patch()).file };
}

test("a dry run shows the statements and changes nothing", async () => {
  const { uat, file } = await teamWithChange();
  expect(await deployTo(uat, file, { dryRun: true })).toMatch(/ADD \(watts NUMBER\).*SELECT watts FROM lamp/s);
  expect(await uat.rows(COLUMNS)).toEqual([["ID"]]);
});

test("drift refuses a patch only in an object that it touches, and a patch runs once", async () => {
  const { uat, file } = await teamWithChange();
  await uat.run("ALTER TABLE lamp ADD (hotfix DATE);\nALTER TABLE other ADD (hotfix DATE);");
  await expect(deployTo(uat, file)).rejects.toThrow(/nothing was run:\s+table APP.LAMP differs: column HOTFIX added\./);

  await uat.run("ALTER TABLE lamp DROP COLUMN hotfix;");
  await deployTo(uat, file);
  expect(await uat.rows(COLUMNS)).toEqual([["ID WATTS"]]);
  await expect(deployTo(uat, file)).rejects.toThrow("has all of");
});

test("a called file that has changed refuses a patch, but other line ends do not", async () => {
  const { uat, file, read, write } = await teamWithChange();
  const text = await read(LAMP_V);
  await write(LAMP_V, text.replace("watts", "id"));
  await expect(deployTo(uat, file)).rejects.toThrow(`${LAMP_V} has changed`);
  await write(LAMP_V, text.replaceAll("\n", "\r\n"));
  expect(await deployTo(uat, file)).toContain("is deployed");
});

test("after a failure it goes on where it stopped, and neither loses nor doubles a row", async () => {
  const { uat, file, read } = await teamWithChange({
    [`${CHANGES}/fill.sql`]: `INSERT INTO other VALUES (1);
      COMMIT;
      INSERT INTO other VALUES (2);
      INSERT INTO missing VALUES (3);
      EXEC DBMS_OUTPUT.PUT_LINE('All filled')\n`,
  });
  await expect(deployTo(uat, file)).rejects.toThrow(/stopped at .*fill.sql:4/);

  await uat.run("CREATE TABLE missing (id NUMBER);");
  expect(await deployTo(uat, file)).toMatch(/Resuming.*All filled/s);
  expect(await uat.rows("SELECT id FROM other ORDER BY id")).toEqual([[1], [2]]);
  expect(await read("patches_done/UAT/CARD-1.uat.log")).toMatch(/ORA-00942.*Resuming.*All filled.*is deployed/s);
});

test("it does not resume a patch that has changed above the failure", async () => {
  const { uat, file, commit, patch } = await teamWithChange({ [`${CHANGES}/fill.sql`]: "DELETE FROM missing;\n" });
  await expect(deployTo(uat, file)).rejects.toThrow("stopped at");
  await uat.run("CREATE TABLE missing (id NUMBER);");
  await commit({ "database/app/sequences/early_seq.sql": "CREATE SEQUENCE early_seq;\n" });
  await expect(deployTo(uat, (await patch()).file)).rejects.toThrow("has changed above the place");
  expect(await uat.rows("SELECT view_name FROM user_views")).toEqual([]);
});

test("a compile error fails it only if it is still there at the end", async () => {
  const { uat, commit, patch, rollout } = await testTeam();
  await commit({
    "database/app/views/late_v.sql": "CREATE OR REPLACE FORCE VIEW late_v AS\nSELECT id FROM late\n/\n",
    "patches/90_finally/2031-02-03.sql": "CREATE TABLE late (id NUMBER);\n",
  });
  expect(await deployTo(uat, (await patch()).file)).toContain("is deployed");
  await rollout();

  await commit({ "database/app/views/bad_v.sql": "CREATE OR REPLACE FORCE VIEW bad_v AS\nSELECT no FROM late\n/\n" });
  await expect(deployTo(uat, (await patch("CARD-2")).file)).rejects.toThrow(/invalid objects:\s+view APP.BAD_V/);
});

test("several schemas are reached under the database's names for them", async () => {
  const { sandbox, system, withConfig } = await testDatabases();
  const app = await createUser(sandbox, "app_uat");
  await createUser(sandbox, "depot_uat");
  const { commit, patch } = releasesIn(await createTestRepository(), {}, ["APP", "DEPOT"]);
  await commit({
    "database/app/tables/lamp.sql": "CREATE TABLE lamp (bin_id NUMBER REFERENCES depot.bin (id));\n",
    "database/app/synonyms/bins.sql": "CREATE OR REPLACE SYNONYM bins FOR depot.bin;\n",
    "database/depot/tables/bin.sql": "CREATE TABLE bin (id NUMBER PRIMARY KEY);\n",
    "database/depot/grants/bin.sql": "GRANT REFERENCES, SELECT ON bin TO app;\n",
  });
  const schemas = ["APP", "DEPOT"].map((as) => ({ name: `${as}_UAT`, as }));
  const uat = { connect: sandbox.connect, user: "system", password: "oracle", schemas };

  await deployTo(await withConfig(configShape.parse({ databases: { uat } })), (await patch()).file);
  expect(await rowsOf(app, "SELECT COUNT(*) FROM bins")).toEqual([[0]]);
  expect(await rowsOf(system, "SELECT owner, r_owner FROM dba_constraints WHERE constraint_type = 'R'")).toEqual([
    ["APP_UAT", "DEPOT_UAT"],
  ]);
});

test("the commands need no secret but the password of whoever deploys", async () => {
  const { sandbox, uat, commit, write, path } = await testTeam();
  await commit({ [LAMP]: FIRST[LAMP] });
  const database = {
    connect: sandbox.connect,
    user: "orascribe",
    password: "${UNSET}",
    schemas: [{ name: "UAT", as: "APP" }],
  };
  await write("orascribe.yaml", JSON.stringify({ driver: { mode: "thin" }, databases: { uat: database } }));
  const run = (line: string, env = {}) => runInProcess(line.split(" "), { cwd: path, env });

  const file = "patches_done/UAT/CARD-1.sql";
  expect(await run("patch UAT CARD-1")).toMatchObject({ status: 0, stdout: expect.stringContaining(`${file}\n`) });
  expect(await run(`deploy ${file} --database uat --as uat`, { ORASCRIBE_PASSWORD: PASSWORD })).toMatchObject({
    status: 0,
  });
  expect(await run("rollout UAT")).toMatchObject({ status: 0 });
  expect(await uat.rows(COLUMNS)).toEqual([["ID"]]);
});
