import { expect, test } from "vitest";
import { runInProcess } from "../support/in-process.js";
import { tempFolder } from "../support/temp.js";
import { SHOP, sharedSandbox, toolbox } from "./fixture.js";

const { schema, url, configured } = sharedSandbox();

test("ls lists paths that cat takes, by URL or in a configured database", async () => {
  await schema("shop", SHOP);
  const project = configured({ dev: { schemas: ["SHOP"] } });

  expect((await toolbox(["ls", "--include", "pay", "--include", "a*"], project)).stdout).toBe(
    "package/PAY.sql\nview/a%2Fb.sql\npackage body/PAY.sql\ngrant/PAY.sql\n",
  );
  expect((await toolbox(["ls", url("shop", "/table/")])).stdout).toBe("NOTES.sql\nORDER.sql\nTeam.sql\n");
  expect((await toolbox(["ls", url("shop", "/user/")])).stdout).toContain("SHOP/\n");
  expect((await toolbox(["cat", url("watcher", "/user/SHOP/view/a%2Fb.sql")])).stdout).toMatch(
    /^CREATE .* VIEW "a\/b"/,
  );
  expect((await toolbox(["cat", "oracle://dev/package%20body/pay"], project)).stdout).toContain("DELETE FROM notes");
  expect((await toolbox(["cat", "dev/table/Team.sql"], project)).stdout).toMatch(
    /^SET DEFINE OFF\n\nCREATE TABLE "Team"/,
  );
});

test("an unknown object is named with its near matches", async () => {
  await schema("shop", SHOP);

  const { stderr } = await toolbox(["cat", url("shop", "/view/Z_TEEMS.sql")], {}, 2);

  expect(stderr).toBe("orascribe: SHOP has no view Z_TEEMS. Did you mean Z_TEAMS?\n");
});

test("find takes its text literally, and looks into LOBs and at any letter case on request", async () => {
  await schema("shop", SHOP);

  const literal = await toolbox(["find", "0% it's", url("shop")]);
  expect(literal.stdout).toBe("Team.Full Name  ID=1  100% it's\n");
  expect(literal.stderr).toContain("ORDER.TERMS (CLOB)");
  expect((await toolbox(["find", "1_0%", url("shop")])).stdout).toBe("");
  expect((await toolbox(["find", "Due", url("shop"), "--lobs", "--ignore-case"])).stdout).toMatch(
    /^NOTES.BODY {2}ROWID=\S+ {2}due soon\nORDER.TERMS {2}ID=1 {2}Net 100% DUE\n$/,
  );
});

test("find says which tables it may not read, and reads them as the user of --as", async () => {
  await schema("shop", SHOP);
  const project = configured({ dev: { schemas: ["SHOP"] } });

  const { stdout, stderr } = await toolbox(["find", "100", "--as", "dev_a"], project, 2);

  expect(stdout).toContain("Team.Full Name");
  expect(stderr).toMatch(/Cannot search NOTES: ORA-00942.*\nCannot search ORDER: /);
});

test("cycles lists each cycle once", async () => {
  await schema("shop", SHOP);

  expect((await toolbox(["cycles", url("shop")])).stdout).toMatch(
    /^ORDER -> ORDER \(ORDER_FIRST_FK\)\nORDER -> Team -> ORDER \(SYS_C\d+, Team Lead\)\n$/,
  );
});

test("deps follows both directions through a cycle, as a tree or a graph", async () => {
  await schema("shop", SHOP);

  expect((await toolbox(["deps", "z_teams", url("shop")])).stdout.split("\n")).toEqual([
    "view Z_TEAMS",
    "  uses",
    "    table Team",
    "      table ORDER",
    "        table Team (see above)",
    "  used by",
    "    view a/b",
    "",
  ]);
  const { stdout } = await toolbox(["deps", url("shop", "/view/a%2Fb.sql"), "--mermaid"]);
  expect(stdout).toMatch(/^flowchart LR\n {2}n0\["view a#47;b"\]\n {2}n1\["view Z_TEAMS"\].*n0 --> n1/s);
});

test("no message repeats a password, wherever the URL stands and however it is broken", async () => {
  const results = await Promise.all(
    [
      ["schema", "oracle://hr:Tiger7@dev"],
      ["schema", "cycles", "dev", "oracle://hr:Tiger7@dev", "--databse=oracle://hr:Tiger7@dev"],
      ["schema", "find", "x", "--limit", "hr/Tiger7@dev"],
      ["schema", "ls", "oracle://hr:Tiger7/x@dev"],
      ["schema", "ls", url("nobody:Tiger7")],
    ].map((args) => runInProcess(args, { cwd: tempFolder() })),
  );

  for (const { status, stdout, stderr } of results) {
    expect(status).toBe(2);
    expect(stdout + stderr).not.toMatch(/Tiger7/i);
  }
  expect(results.at(-1)?.stderr).toContain("ORA-01017");
});
