import { expect, test } from "vitest";
import { createTeam } from "../support/team.js";

const VIEWS = Array.from({ length: 12 }, (_, n) => `v${n}`);

test("a consent that finds nothing held lets no later deletions through", async () => {
  const team = await createTeam({
    before: VIEWS.map((name) => `CREATE VIEW ${name} AS SELECT 1 n FROM dual;\n`).join(""),
  });
  const first = await team.startInProcess();
  expect(await team.command(["confirm"])).toMatchObject({ status: 0 });
  await expect.poll(() => team.repo.git("for-each-ref", "refs/orascribe/_confirmed")).toBe("");

  // All at once, as a slow machine would otherwise commit the first few by themselves.
  await first.stop();
  await team.asDevA(VIEWS.map((name) => `DROP VIEW ${name};\n`).join(""));
  await team.startInProcess();
  await team.asDevB("CREATE SEQUENCE later;");
  await expect.poll(() => team.files()).toContain("sequences/later.sql");
  expect((await team.files()).filter((file) => file.startsWith("views/"))).toHaveLength(12);
});

test("a claim in a name that no session has is refused, with the name to give", async () => {
  const team = await createTeam();
  for (const name of ["DEV_A[HR]", "Dev A", "dev.a@example.com"]) {
    expect(await team.command(["use", "feature/CARD-1", "--as", name])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("Claim it for DEV_A."),
    });
  }
  expect(await team.command(["use", "feature/CARD-1", "--as", "dev_a"])).toMatchObject({ status: 0 });
});
