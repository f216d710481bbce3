import { expect, test } from "vitest";
import { createTeam } from "../support/team.js";

test("the daemon commits a materialized view under its author, and finds jobs and APEX pages by polling", async () => {
  const team = await createTeam({ timing: { poll: "300ms" } });
  team.sandbox.installApex();
  await team.asSystem(`GRANT CREATE MATERIALIZED VIEW, CREATE JOB TO hr;
    GRANT apex_administrator_read_role TO orascribe;`);
  await team.startInProcess();

  await team.asDevA(`CREATE MATERIALIZED VIEW one_mv AS SELECT 1 AS n FROM dual;
    CREATE INDEX one_ix ON one_mv (n);
    BEGIN
      dbms_scheduler.create_job('sweep', 'PLSQL_BLOCK', 'NULL;', repeat_interval => 'FREQ=DAILY');
      wwv_flow_imp.import_begin(100);
      wwv_flow_imp.create_flow(100, 'Shop');
      wwv_flow_imp_page.create_page(1, 'Home');
    END;\n/\n`);

  const page = "apex/f100/application/pages/page_00001.sql";
  const made = ["mviews/one_mv.sql", "indexes/one_ix.sql", "jobs/sweep.sql", page];
  await expect.poll(() => team.files()).toEqual(expect.arrayContaining(made));
  expect(await team.log("HEAD", "database/hr/mviews")).toEqual([expect.stringMatching(/^Dev A: /)]);
  expect(await team.file("tables/one_mv.sql")).toBeUndefined();

  await team.asDevA(`DROP MATERIALIZED VIEW one_mv;
    BEGIN
      dbms_scheduler.drop_job('sweep');
      wwv_flow_imp_page.remove_page(100, 1);
    END;\n/\n`);

  await expect.poll(async () => (await team.files()).filter((file) => made.includes(file))).toEqual([]);
  expect((await team.log("HEAD", "database/hr/indexes")).at(-1)).toMatch(/^Dev A: /);
});
