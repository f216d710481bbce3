import { join } from "node:path";
import { expect, test } from "vitest";
import { createTestRepository, repositoryAt } from "../support/git.js";
import { BRANCH, createTeam } from "../support/team.js";
import { tempFolder } from "../support/temp.js";

const view = (n: number) => `CREATE OR REPLACE VIEW n_v AS SELECT ${n} AS n FROM dual;`;
const VIEW_FILE = "database/hr/views/n_v.sql";

test("follows git switch, and keeps off a protected branch", async () => {
  const team = await createTeam();
  const daemon = await team.startInProcess();
  await team.repo.git("switch", "-c", "feature/CARD-13", "main");
  await expect.poll(() => daemon.matching(/^checked out$/).at(-1).branch).toBe("feature/CARD-13");
  await team.asDevA(view(1));
  await team.settled();
  await team.repo.git("switch", "main");
  await team.asDevA(view(2));
  await team.settled();

  expect(await team.log("feature/CARD-13")).toEqual(["Dev A: CARD-13: create view HR.N_V"]);
  expect(await team.log("orascribe/unassigned")).toEqual(["Dev A: change view HR.N_V"]);
  expect(await team.file("views/n_v.sql", BRANCH)).toBeUndefined();
  expect(await team.repo.git("rev-list", "--count", "main")).toBe("1");
  expect(await team.repo.git("status", "--short")).toBe("");
});

test("works in a bare repository and in a linked worktree", async () => {
  const main = await createTestRepository();
  const linked = repositoryAt(join(tempFolder(), "linked"));
  await main.git("worktree", "add", "-b", BRANCH, linked.path);

  for (const repo of [await createTestRepository({ bare: true, checkedOut: BRANCH }), linked]) {
    const team = await createTeam({ repo });
    await team.startInProcess();
    await team.asDevA(view(1));
    await team.settled();
    expect((await team.log(BRANCH)).at(-1)).toBe("Dev A: CARD-12: create view HR.N_V");
    expect(await repo.git("fsck", "--strict")).toBe("");
  }
  expect(await linked.git("status", "--short")).toBe("");
});

test("a person's staged and edited files are neither committed nor overwritten", async () => {
  const team = await createTeam({ before: view(1) });
  const daemon = await team.startInProcess();
  await team.repo.write("notes.md", "half a thought");
  await team.repo.git("add", "notes.md");
  await team.repo.write(VIEW_FILE, "-- my edit\n");
  await team.asDevA(view(2));
  await team.settled();

  expect(await team.repo.git("show", "--name-only", "--format=")).toBe(VIEW_FILE);
  expect(await team.repo.read(VIEW_FILE)).toBe("-- my edit\n");
  expect(await team.repo.git("diff", "--cached", "--name-only")).toBe("notes.md");
  await daemon.logged(/n_v\.sql has uncommitted edits/);
});

test("a rebase in progress is waited out", async () => {
  const team = await createTeam();
  const daemon = await team.startInProcess();
  await team.repo.commit({ "README.md": "ours\n" });
  await team.repo.git("switch", "main");
  await team.repo.commit({ "README.md": "theirs\n" });
  await team.repo.git("switch", BRANCH);
  await expect(team.repo.git("rebase", "main")).rejects.toThrow();

  await team.asDevA(`${view(1)}\n${view(2)}`);
  await daemon.logged(/Changes wait for the branch feature\/CARD-12-payroll.*rebase/);
  expect(await team.pending()).toBe(2);

  await team.repo.git("rebase", "--skip");
  await team.settled();
  expect(await team.log(BRANCH, VIEW_FILE)).toEqual([
    "Dev A: CARD-12: create view HR.N_V",
    "Dev A: CARD-12: change view HR.N_V",
  ]);
  expect(await team.repo.git("status", "--short")).toBe("");
});

test("the first reading goes to orascribe/import when the checked-out branch is protected", async () => {
  const team = await createTeam({ checkedOut: "main", before: view(1) });
  await team.startInProcess();
  expect(await team.log("orascribe/import")).toEqual(["unknown: import HR from database dev"]);
  expect(await team.files("orascribe/import")).toContain("views/n_v.sql");
  expect(await team.files("main")).toEqual([]);
});

test("a repository that has object files gets only what the journal holds, and is never reverted", async () => {
  const team = await createTeam({ before: `${view(1)}\nCREATE SEQUENCE old_seq;\nCREATE SEQUENCE gone_seq;` });
  await team.repo.commit({ [VIEW_FILE]: view(9), "database/hr/sequences/gone_seq.sql": "CREATE SEQUENCE gone_seq;\n" });
  await team.asDevA("CREATE SEQUENCE new_seq;\nDROP SEQUENCE gone_seq;");
  await team.startInProcess();
  await team.asDevB("ALTER VIEW n_v COMPILE;");
  await team.settled();

  expect(await team.files()).toEqual(["sequences/new_seq.sql", "views/n_v.sql"]);
  expect(await team.file("views/n_v.sql")).toBe(view(9));
  expect(await team.files("refs/orascribe/dev")).toContain("sequences/old_seq.sql");
});

test("a repository without a commit gets its first one", async () => {
  const repo = repositoryAt(tempFolder());
  await repo.git("init", "--quiet", "--initial-branch", BRANCH);
  const team = await createTeam({ repo, before: view(1) });
  await team.startInProcess();
  expect(await team.files()).toContain("views/n_v.sql");
  expect(await repo.git("status", "--short")).toBe("");
});
