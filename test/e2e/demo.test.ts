import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { spawnCommand } from "../support/command.js";
import { repositoryAt } from "../support/git.js";
import { tempFolder } from "../support/temp.js";

test("the demo shows real commits by two people on two branches and a drift alert, and --keep leaves the page up", async () => {
  const { child, output, ended } = spawnCommand(["demo", "--keep"], { env: { TMPDIR: tempFolder() } });
  await expect.poll(() => output.stdout + output.stderr).toContain("The page is at");
  const [, page, path] = /The page is at (\S+)[\s\S]*git -C (\S+)/.exec(output.stdout) ?? [];
  const repo = repositoryAt(path);

  expect(output.stdout).toMatch(/^The databases here are orascribe's sandbox/);
  expect(output.stdout).toMatch(/alert prod: table SHOP\.ORDERS differs\n.*NUMBER\(12,2\)\n +Changed by: Dev A/);
  const shown = [...output.stdout.matchAll(/commit (\w+) on (\S+) by (.+)/g)];
  expect(new Set(shown.map(([, , branch, author]) => `${author} ${branch}`))).toEqual(
    new Set(["Dev A feature/CARD-12-discounts", "Dev B feature/CARD-15-reports"]),
  );
  for (const [, id, branch, author] of shown) {
    expect(await repo.git("log", "--format=%h %an", "--abbrev=7", branch)).toContain(`${id} ${author}`);
  }
  expect(await repo.git("fsck", "--strict")).toBe("");
  expect((await (await fetch(`${page}/api/drift`)).json()).drift).toMatchObject([{ database: "prod", name: "ORDERS" }]);

  child.kill("SIGINT");
  expect((await ended).status).toBe(0);
  expect(existsSync(path)).toBe(false);
});
