import { expect, test } from "vitest";
import { runInProcess } from "../support/in-process.js";
import { tempFolder } from "../support/temp.js";

test("a claim for a proxy login is refused, with the name to give instead", async () => {
  const result = await runInProcess(["use", "feature/CARD-1", "--as", "DEV_A[HR]"], { cwd: tempFolder() });
  expect(result).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining("Give --as DEV_A.") });
});
