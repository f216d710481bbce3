import { expect, test } from "vitest";
import { connectAs, createUser, firstValue, rowsOf, runScript, testSandbox } from "../support/sandbox.js";

async function bank() {
  const sandbox = await testSandbox();
  const owner = await createUser(sandbox, "bank");
  await owner.execute("CREATE TABLE vault AS SELECT 1 AS id, 2 AS gold FROM dual");
  return { sandbox, owner, dev: await createUser(sandbox, "dev_a", []), system: await connectAs(sandbox, "system") };
}

test("a login needs the password, an open account and CREATE SESSION", async () => {
  const { sandbox, system } = await bank();
  await system.execute('CREATE USER dev_b IDENTIFIED BY "Pass word" DEFAULT TABLESPACE users QUOTA 10M ON users');
  await expect(system.execute("ALTER USER dev_b QUOTA lots ON users")).rejects.toThrow("ORA-00922");
  await expect(connectAs(sandbox, "dev_b", "pass word")).rejects.toThrow("ORA-01017");
  await expect(connectAs(sandbox, "dev_b", "Pass word")).rejects.toThrow("ORA-01045");
  await system.execute("ALTER USER dev_a ACCOUNT LOCK");
  await expect(connectAs(sandbox, "dev_a")).rejects.toThrow("ORA-28000");
});

test("a proxy login needs its grant, and keeps both names", async () => {
  const { sandbox, system } = await bank();
  await expect(connectAs(sandbox, "dev_a[bank]")).rejects.toThrow("ORA-01017");
  await system.execute("ALTER USER bank GRANT CONNECT THROUGH dev_a");
  const proxy = await connectAs(sandbox, "dev_a[bank]");
  expect(await rowsOf(proxy, "SELECT USER, SYS_CONTEXT('USERENV', 'PROXY_USER') FROM vault")).toEqual([
    ["BANK", "DEV_A"],
  ]);
});

test("a table is hidden until it is granted, and each grant allows only its own use", async () => {
  const { owner, dev, system } = await bank();
  await expect(dev.execute("SELECT * FROM bank.vault")).rejects.toThrow("ORA-00942");
  expect(await rowsOf(dev, "SELECT table_name FROM all_tables")).toEqual([]);
  await runScript(system, "CREATE ROLE teller;\nGRANT teller TO dev_a;");
  await runScript(owner, "GRANT READ ON vault TO teller;\nGRANT UPDATE (gold) ON vault TO dev_a;");
  expect(await rowsOf(dev, "SELECT table_name FROM all_tables")).toEqual([["VAULT"]]);
  expect(await rowsOf(owner, "SELECT grantee, privilege FROM user_tab_privs_made")).toEqual([["TELLER", "READ"]]);
  await dev.execute("UPDATE bank.vault SET gold = 3", [], { autoCommit: true });
  for (const sql of [
    "UPDATE bank.vault SET id = 3",
    "DELETE FROM bank.vault",
    "DROP TABLE bank.vault",
    "GRANT READ ON bank.vault TO PUBLIC",
  ]) {
    await expect.soft(dev.execute(sql), sql).rejects.toThrow("ORA-01031");
  }
  await owner.execute("REVOKE READ ON vault FROM teller");
  await expect(dev.execute("SELECT * FROM bank.vault")).rejects.toThrow("ORA-01031");
  await system.execute("GRANT READ ANY TABLE TO dev_a");
  expect(await firstValue(dev, "SELECT gold FROM bank.vault")).toBe(3);
});

test("creating needs the privilege for that kind and that schema", async () => {
  const { dev, system } = await bank();
  await expect(dev.execute("CREATE SEQUENCE own_seq")).rejects.toThrow("ORA-01031");
  await system.execute("GRANT CREATE SEQUENCE TO dev_a");
  await dev.execute("CREATE SEQUENCE own_seq");
  await expect(dev.execute("CREATE SEQUENCE bank.other_seq")).rejects.toThrow("ORA-01031");
  await expect(dev.execute("GRANT DBA TO dev_a")).rejects.toThrow("ORA-01031");
});

test("only the catalog role opens both the DBA views and another schema's DDL", async () => {
  const { dev, system } = await bank();
  const ddl = (type) => firstValue(dev, "SELECT DBMS_METADATA.GET_DDL(:type, 'VAULT', 'BANK') FROM dual", [type]);
  await expect(dev.execute("SELECT 1 FROM dba_objects")).rejects.toThrow("ORA-00942");
  await system.execute("GRANT SELECT ANY DICTIONARY, SELECT ANY TABLE TO dev_a");
  expect(await firstValue(dev, "SELECT owner FROM dba_objects")).toBe("BANK");
  await expect(ddl("TABLE")).rejects.toThrow("ORA-31603");
  await system.execute("GRANT SELECT_CATALOG_ROLE TO dev_a");
  expect(await ddl("TABLE")).toContain('CREATE TABLE "BANK"."VAULT"');
  await expect(ddl("PACKAGE BODY")).rejects.toThrow("ORA-31600");
});

test("EXECUTE shows a package's specification but not its body", async () => {
  const { owner, dev } = await bank();
  await runScript(
    owner,
    "CREATE PACKAGE pay IS n NUMBER; END;\n/\nCREATE PACKAGE BODY pay IS END;\n/\nGRANT EXECUTE ON pay TO dev_a;",
  );
  expect(await rowsOf(dev, "SELECT DISTINCT type FROM all_source")).toEqual([["PACKAGE"]]);
});

test("a user with objects is dropped only with CASCADE, and not while connected", async () => {
  const { owner, system } = await bank();
  await expect(system.execute("DROP USER bank CASCADE")).rejects.toThrow("ORA-01940");
  await owner.close();
  await expect.poll(() => system.execute("DROP USER bank").catch((error) => error.code)).toBe("ORA-01922");
  await system.execute("DROP USER bank CASCADE");
  expect(await rowsOf(system, "SELECT 1 FROM dba_objects")).toEqual([]);
});
