import { expect, test } from "vitest";
import { createTeam } from "../support/team.js";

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
