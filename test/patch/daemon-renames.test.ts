import { expect, test } from "vitest";
import { createTeam } from "../support/team.js";
import { live } from "./databases.js";
import { releasesIn } from "./releases.js";

test("the renames that the daemon commits are renames in the patch", async () => {
  const team = await createTeam({
    before:
      "CREATE TABLE staff (id NUMBER, name VARCHAR2(9));\nCREATE SEQUENCE staff_seq;\nGRANT SELECT ON staff TO dev_b;",
  });
  await team.startInProcess();
  const { patch, rollout } = releasesIn(team.repo, {}, ["HR"]);
  await patch("FIRST");
  await rollout();

  const renames = [
    "ALTER TABLE staff RENAME COLUMN name TO full_name;",
    "RENAME staff_seq TO people_seq;",
    "ALTER TABLE staff RENAME TO people;",
  ];
  await team.asDevA(renames.join("\n"));
  await team.settled();

  const { text, warnings } = await patch();
  expect(warnings).toEqual([]);
  const statements = live(text).match(/^(ALTER|RENAME|DROP|CREATE|GRANT|REVOKE|@@).*/gm);
  expect(statements.toSorted()).toEqual(renames.toSorted());
});
