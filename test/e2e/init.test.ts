import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { z } from "zod";
import { loadConfig } from "../../src/config/load.js";
import { configShape } from "../../src/config/shape.js";
import { orascribe } from "../support/command.js";
import { cloneRepository, createTestRepository } from "../support/git.js";
import { runInProcess } from "../support/in-process.js";
import { teamDatabase } from "../support/team.js";
import { tempFolder } from "../support/temp.js";

const EXAMPLE = fileURLToPath(new URL("../../config/orascribe.example.yaml", import.meta.url));
const load = (folder: string) => loadConfig(join(folder, "orascribe.yaml"), { DEV_PASSWORD: "pw" });

test("init, install, doctor and export work one after the other", async () => {
  const { sandbox, asHr } = await teamDatabase();
  await asHr("CREATE TABLE countries (code VARCHAR2(2) PRIMARY KEY);");
  const repo = await createTestRepository({ checkedOut: "feature/CARD-1" });
  const options = { cwd: repo.path, env: { DEV_PASSWORD: "daemon-pw", ORASCRIBE_ADMIN_PASSWORD: "oracle" } };
  const init = ["init", "--connect", sandbox.connect, "--schema", "hr", "--data", "hr.countries"];

  for (const args of [init, ["install"], ["doctor"], ["export", "--commit"]]) {
    const { status, stdout, stderr } = await orascribe(args, options);
    expect(status, stdout + stderr).toBe(0);
  }

  expect(await repo.read("database/hr/data/countries.csv")).toContain("CODE");
  expect(await repo.git("log", "-1", "--format=%s")).toBe("CARD-1: first export of database dev");
  expect(await repo.read("orascribe.yaml")).not.toContain("daemon-pw");
});

test("outside a repository and without flags it writes placeholders that load, and says what to do", async () => {
  const cwd = tempFolder();

  const { status, stdout } = await runInProcess(["init"], { cwd });

  expect(status).toBe(0);
  expect(stdout).toMatch(/git init.*\n.*Fill in connect and schemas.*\n.*DEV_PASSWORD.*\n.*orascribe install/);
  expect((await load(cwd)).databases).toMatchObject([{ name: "dev", user: "orascribe", password: "pw" }]);
});

test("advises the reduced install to a schema that watches itself, and says that the daemon will push", async () => {
  const { path: cwd } = await cloneRepository((await createTestRepository()).path);

  const { stdout } = await runInProcess(["init", "--user", "hr", "--schema", "HR"], { cwd });

  expect(stdout).toMatch(/install --own-schema.*export --commit`, and push.*It will push to origin/s);
  expect(stdout).not.toContain("ORASCRIBE_ADMIN_PASSWORD");
});

test("overwrites a config only with --force", async () => {
  const cwd = tempFolder();
  await runInProcess(["init", "--schema", "HR"], { cwd });

  const refused = await runInProcess(["init", "--schema", "CO"], { cwd });
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining("--force") });
  expect((await load(cwd)).databases[0].schemas[0].name).toBe("HR");

  await runInProcess(["init", "--schema", "CO", "--force"], { cwd });
  expect((await load(cwd)).databases[0].schemas[0].name).toBe("CO");
});

test.each(["a: b # ${HOME} 'x' $${y}", "(DESCRIPTION=\n    mode: guard)", "1521"])("%j stays text", async (connect) => {
  const cwd = tempFolder();

  await runInProcess(["init", "--connect", connect, "--user", "dev_a[hr]", "--schema", 'null,"a, b]: #"'], { cwd });

  expect((await load(cwd)).databases).toMatchObject([
    { connect, user: "dev_a[hr]", mode: "commit", schemas: [{ name: "NULL" }, { name: "a, b]: #" }] },
  ]);
});

test("refuses a connect string with a password, without repeating it", async () => {
  const cwd = tempFolder();

  const { status, stderr } = await runInProcess(["init", "--connect", "hr/tiger@127.0.0.1/X"], { cwd });

  expect(status).toBe(2);
  expect(stderr).toContain("databases.dev.connect");
  expect(stderr).not.toContain("tiger");
  expect(existsSync(join(cwd, "orascribe.yaml"))).toBe(false);
});

test("finds the layout, root, schemas, base and remote, also from a sub-folder", async () => {
  const upstream = await createTestRepository({ checkedOut: "integration" });
  await upstream.commit({ "src/database/hr/package_specs/pay.sql": "create package pay as end;\n/\n" });
  const repo = await cloneRepository(upstream.path, "--origin", "team");
  const cwd = join(repo.path, "src");

  await runInProcess(["init"], { cwd });

  const { repository, databases } = await load(cwd);
  expect(repository).toMatchObject({ path: repo.path, root: "src/database", layout: "sqlcl", remote: "team" });
  expect(repository).toMatchObject({ base: "integration", protected: ["integration", "main", "master"] });
  expect(databases[0].schemas).toEqual([{ name: "HR", as: "HR" }]);
});

test("the example config loads", async () => {
  const env = { DEV_PASSWORD: "a", PROD_PASSWORD: "b", ALERT_URL: "http://127.0.0.1/hook" };

  expect((await loadConfig(EXAMPLE, env)).databases.map(({ name }) => name)).toEqual(["dev", "prod"]);
});

test("the example config shows every key", () => {
  const keys = new Set<string>();
  JSON.stringify(z.toJSONSchema(configShape, { io: "input", unrepresentable: "any" }), (name, value) => {
    if (name === "properties") for (const key of Object.keys(value)) keys.add(key);
    return value;
  });
  const example = readFileSync(EXAMPLE, "utf8");

  expect([...keys]).toEqual(expect.arrayContaining(["maxRows", "starttls", "level"]));
  expect([...keys].filter((key) => !new RegExp(`^[ #-]*${key}:`, "m").test(example))).toEqual([]);
});
