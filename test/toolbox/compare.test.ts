import { expect, test } from "vitest";
import { createTestRepository } from "../support/git.js";
import { firstValue, rowsOf, runScript } from "../support/sandbox.js";
import { run, runPrinted, SHOP, sharedSandbox, toolbox } from "./fixture.js";

const { schema, url, configured } = sharedSandbox();
const COLUMNS = "SELECT column_name FROM user_tab_columns WHERE table_name = 'Team' ORDER BY column_id";

function report(first: number, last: number) {
  const lines = [`a := ${first};`, "NULL;", "NULL;", `b := ${last};`];
  return `\nCREATE OR REPLACE PROCEDURE report (a OUT NUMBER, b OUT NUMBER) IS BEGIN\n${lines.join("\n")}\nEND;\n/\n`;
}

test("a database is compared with a git ref, and brought back to it, losing data only on request", async () => {
  const own = await schema("shop", SHOP);
  const repo = await createTestRepository({ checkedOut: "dev" });
  const project = configured({ dev: { schemas: [{ name: "SHOP", as: "STORE" }] } }, repo.path);
  expect((await run(["export", "--commit"], project)).status).toBe(0);
  await toolbox(["diff", "dev", "git:dev"], project);
  await runScript(own, `ALTER TABLE "Team" ADD ("Budget" NUMBER);\nDROP VIEW "a/b";`);

  expect((await toolbox(["diff", "HEAD", "dev", "--brief"], project, 1)).stdout).toBe(
    "table Team: differs\nview a/b: only in HEAD\n",
  );
  expect((await toolbox(["diff", "HEAD~0", "dev"], project, 1)).stdout).toMatch(/^\+.*"Budget" NUMBER/m);
  expect((await toolbox(["diff", "dev", "mian"], project, 2)).stderr).toContain("Did you mean main?");

  const { stdout, stderr } = await toolbox(["diff", "dev", "HEAD", "--sql"], project, 1);
  expect(stdout).not.toMatch(/shop|store/i);
  expect(stderr).toContain("--allow-destructive");
  await runPrinted(stdout, "shop", project);
  expect((await rowsOf(own, COLUMNS)).flat()).toContain("Budget");

  await toolbox(["diff", "dev", "HEAD", "--execute", "--allow-destructive", "--yes", "--as", "shop"], project);
  await toolbox(["diff", url("shop"), "HEAD"], project);
});

test("a file that cannot be read is an error and never a drop", async () => {
  await schema("shop", SHOP);
  const repo = await createTestRepository();
  await repo.commit({ "database/shop/tables/notes.sql": "<<<<<<< HEAD\n" });

  const { stdout, stderr } = await toolbox(["diff", url("shop"), "main", "--sql"], { cwd: repo.path }, 2);

  expect(stdout).toBe("");
  expect(stderr).toContain("main: Cannot read table NOTES");
});

test("--ignore-space passes over an object only if nothing but the amount of white space differs", async () => {
  const code = (gap: string, value: number) => `CREATE PROCEDURE spaced IS BEGIN${gap}NULL; END;\n/
    CREATE FUNCTION other RETURN NUMBER IS BEGIN${gap}RETURN ${value}; END;\n/\n`;
  await schema("tight", code(" ", 1));
  await schema("loose", code("\n\t  ", 2));
  const args = ["diff", url("tight"), url("loose")];

  expect((await toolbox([...args, "--brief"], {}, 1)).stdout).toContain("procedure SPACED: differs");
  expect((await toolbox([...args, "--brief", "--ignore-space"], {}, 1)).stdout).toBe("function OTHER: differs\n");
  expect((await toolbox([...args, "--sql", "--ignore-space"], {}, 1)).stdout).not.toContain("spaced");
  await toolbox([...args, "--ignore-space", "--exclude", "other"]);
});

test("diff --execute exits 1 while a difference remains for which there is no SQL", async () => {
  const plain = await schema("plain", "CREATE TABLE t (a NUMBER);");
  await schema("parted", "CREATE TABLE t (a NUMBER, b DATE) PARTITION BY HASH (a) PARTITIONS 2;");

  const { stderr } = await toolbox(["diff", url("plain"), url("parted"), "--execute", "--yes"], {}, 1);

  expect(stderr).toMatch(/no ALTER is generated.*Differences remain/s);
  expect(await firstValue(plain, "SELECT COUNT(b) FROM t")).toBe(0);
});

test("merge joins changes to other columns and lines, and marks those to the same and runs nothing", async () => {
  await schema("v1", SHOP + report(1, 1));
  await schema("v2", `${SHOP}\nALTER TABLE "Team" ADD ("Budget" NUMBER);${report(2, 1)}`);
  const live = await schema("live", `${SHOP}\nALTER TABLE "Team" ADD (city VARCHAR2(9));${report(1, 3)}`);
  const clash = await schema("clash", `${SHOP}\nALTER TABLE "Team" ADD ("Budget" DATE);${report(4, 1)}`);
  const source = "SELECT LISTAGG(text) WITHIN GROUP (ORDER BY line) FROM user_source WHERE name = 'REPORT'";

  await toolbox(["merge", url("v1"), url("v2"), url("live"), "--execute", "--yes"]);
  expect((await rowsOf(live, COLUMNS)).flat().slice(-2)).toEqual(["CITY", "Budget"]);
  expect(await firstValue(live, source)).toMatch(/a := 2;.*b := 3;/s);

  const { stdout, stderr } = await toolbox(["merge", url("v1"), url("v2"), url("clash"), "--execute", "--yes"], {}, 1);
  expect(stdout).toContain(
    `-- CONFLICT in table Team\n-- <<<<<<< TARGET\n-- "Budget" DATE\n-- ||||||| OLD\n-- =======\n-- "Budget" NUMBER\n`,
  );
  expect(stdout).toContain("-- a := 4;\n-- ||||||| OLD\n-- a := 1;\n-- =======\n-- a := 2;\n-- >>>>>>> NEW");
  expect(stderr).toContain("2 conflicts. Nothing was run.");
  expect(await firstValue(clash, source)).toContain("a := 4;");
});
