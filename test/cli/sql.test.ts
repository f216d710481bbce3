import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { sqlCommand } from "../../src/cli/commands/sql.js";
import { connectAs, createUser, PASSWORD, rowsOf, testSandbox } from "../support/sandbox.js";
import { tempFolder } from "../support/temp.js";

async function project(script) {
  const sandbox = await testSandbox();
  const hr = await createUser(sandbox, "hr");
  await hr.execute("CREATE TABLE seen (what VARCHAR2(99))");
  const [config, file] = ["orascribe.yaml", "main.sql"].map((name) => join(tempFolder(), name));
  const dev = { connect: sandbox.connect, user: "hr", password: "${HR_PASSWORD}", schemas: ["HR"] };
  writeFileSync(config, JSON.stringify({ driver: { mode: "thin" }, databases: { dev } }));
  writeFileSync(file, `SET FEEDBACK OFF\n${script}`);
  onTestFinished(() => vi.unstubAllEnvs());

  const sql = (env, ...args) => {
    for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
    return sqlCommand().parseAsync([file, "--config", config, ...args], { from: "user" });
  };
  return { sandbox, sql, seen: async () => (await rowsOf(hr, "SELECT what FROM seen")).flat() };
}

test("uses the configured login, with arguments and defines", async () => {
  const { sql, seen } = await project("INSERT INTO seen VALUES (USER || ' &1 &a &b');");
  await sql({ HR_PASSWORD: PASSWORD }, "first", "--define", "a=x=y", "--define", "b=z");
  expect(await seen()).toEqual(["HR first x=y z"]);
});

test("logs in by proxy without needing the configured password", async () => {
  const { sandbox, sql, seen } = await project("INSERT INTO seen VALUES (SYS_CONTEXT('USERENV', 'PROXY_USER'));");
  await createUser(sandbox, "dev_a");
  await (await connectAs(sandbox, "system")).execute("ALTER USER hr GRANT CONNECT THROUGH dev_a");
  await sql({ ORASCRIBE_PASSWORD: PASSWORD }, "--as", "DEV_A[HR]");
  expect(await seen()).toEqual(["DEV_A"]);
});

test("fails when a statement did, after running the rest", async () => {
  const { sql, seen } = await project("DROP TABLE nothing;\nINSERT INTO seen VALUES ('rest');");
  await expect(sql({ HR_PASSWORD: PASSWORD })).rejects.toThrow(/ran with 1 failure, the first at .*main.sql:2/);
  expect(await seen()).toEqual(["rest"]);
});

test("refuses a wrong option with the remedy", async () => {
  const { sql } = await project("");
  const refusals = [
    [["--as", "hr"], "ORASCRIBE_PASSWORD"],
    [["--as", "hr/tiger"], /^--as takes a user name only(?!.*tiger)/],
    [["--define", "a"], "name=value"],
    [["--timeout", "5"], "such as 10s"],
  ];
  for (const [args, message] of refusals)
    await expect(sql({ ORASCRIBE_PASSWORD: "" }, ...args)).rejects.toThrow(message);
});
