import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { cloneRepository, createTestRepository } from "../support/git.js";
import { live } from "./databases.js";
import { releasesIn, testReleases } from "./releases.js";

const LAMP = "database/app/tables/lamp.sql";
const LAMP_V = "database/app/views/lamp_v.sql";
const CHANGES = "patches/30_table+data_changes";
const lamp = (columns: string) => `CREATE TABLE lamp (${columns});\n`;
const view = (column: string) => `CREATE OR REPLACE FORCE VIEW lamp_v AS\nSELECT ${column} FROM lamp\n/\n`;
const FIRST = { [LAMP]: lamp("id NUMBER"), [LAMP_V]: view("id") };
const calls = (text: string) => [...text.matchAll(/^@@"\.\.\/\.\.\/(.*)"$/gm)].map(([, path]) => path);

describe("a patch", () => {
  test("has the same bytes whenever it is built, also once it is committed", async () => {
    const { commit, git, patch } = await testReleases();
    await commit(FIRST);
    const first = await patch();
    await git("add", ".");
    await git("commit", "--message", "Add the patch");
    expect(await patch()).toEqual(first);
    expect(calls(first.text)).toEqual([LAMP, LAMP_V]);
  });

  test("maps the changes in order, with what depends on them", async () => {
    const { release, commit, patch } = await testReleases();
    await release(FIRST);
    await commit({ [LAMP]: lamp("id NUMBER, watts NUMBER") });
    expect((await patch("CARD-1", { verbose: true })).text).toContain(
      "-- CHANGES\n--   changed  table APP.LAMP\n--              used by view APP.LAMP_V\n",
    );
  });

  test("drops an object whose file is gone, unless locked.log only leaves it out", async () => {
    const { release, commit, patch } = await testReleases();
    await release(FIRST);
    await commit({ [LAMP_V]: null, "patches_done/locked.log": `${LAMP}\n` });
    expect(live((await patch()).text)).not.toContain("DROP");
    await commit({ "patches_done/locked.log": null });
    const { text } = await patch();
    expect(live(text)).toContain("DROP VIEW lamp_v;");
    expect(calls(text)).toEqual([]);
  });

  test("renames what the daemon saw renamed", async () => {
    const { release, commit, patch } = await testReleases();
    await release(FIRST);
    const rename = { schema: "APP", type: "TABLE", from: "ID", to: "NO", table: "LAMP" };
    const trailers = ["{", JSON.stringify(rename)].map((value) => `Orascribe-Rename: ${value}`);
    await commit({ [LAMP]: lamp("no NUMBER") }, `alter table\n\n${trailers.join("\n")}`);
    const { text, undo, warnings } = await patch();
    expect(warnings).toEqual([]);
    expect(text).toContain("ALTER TABLE lamp RENAME COLUMN id TO no;");
    expect(undo).toContain("ALTER TABLE lamp RENAME COLUMN no TO id;");
  });

  test("is of the commit, and says so where the work tree differs", async () => {
    const { commit, write, patch } = await testReleases();
    await commit(FIRST);
    await write(LAMP, lamp("id DATE"));
    expect((await patch()).notes).toEqual([expect.stringContaining(`without the uncommitted changes to ${LAMP}`)]);
  });

  test("is refused a name that is no plain file name", async () => {
    const { patch, path } = await testReleases();
    const environments = ["../out", ""].map((environment) => ({ environment }));
    const cards = ["feature/CARD-1", "a\\b", "CARD-1.undo", "nul"].map((card) => ({ card }));
    for (const names of [...environments, ...cards]) {
      await expect(patch("CARD-1", names), JSON.stringify(names)).rejects.toThrow("cannot be the name of");
    }
    expect(existsSync(join(path, "patches_done"))).toBe(false);
  });
});

describe("a release", () => {
  test("counts before it is committed, and in a clone that lacks its commit", async () => {
    const { release, commit, git, patch, path } = await testReleases();
    await release(FIRST);
    await commit({ [LAMP]: lamp("id NUMBER, watts NUMBER"), [LAMP_V]: view("watts") });
    const here = await patch();
    await git("add", ".");
    await git("commit", "--message", "Record the release");

    const there = await releasesIn(await cloneRepository(`file://${path}`, "--depth=1")).patch();
    expect(live(here.text)).toContain("ALTER TABLE lamp ADD (watts NUMBER);");
    expect(here.undo).toContain(view("id"));
    expect([there.text, there.undo]).toEqual([here.text, here.undo]);
  });

  test("is what the patch held, not what was committed after it", async () => {
    const { commit, patch, rollout } = await testReleases();
    await commit(FIRST);
    await patch();
    await commit({ [LAMP_V]: view("1 n") });
    await rollout();
    await expect(rollout()).rejects.toThrow("No patch for UAT is waiting");
    expect(calls((await patch("CARD-2")).text)).toEqual([LAMP_V]);
  });

  test("keeps its patch when the name is used again", async () => {
    const { release, patch, read } = await testReleases();
    await release(FIRST);
    const released = await read("patches_done/UAT/FIRST.undo.sql");
    expect((await patch("FIRST")).map).toEqual(["No object has changed."]);
    expect(await read("patches_done/UAT/FIRST.earlier-1.undo.sql")).toBe(released);
  });

  test("is never passed over: not when damaged, of a later format, or spelled otherwise", async () => {
    const { release, patch, write } = await testReleases();
    await release(FIRST);
    await expect(patch("CARD-1", { environment: "uat" })).rejects.toThrow("is spelled UAT");
    await write("patches_done/UAT/release.json", "<<<<<<< ours");
    await expect(patch()).rejects.toThrow("is damaged");
    await write("patches_done/UAT/release.json", '{"format":2}');
    await expect(patch()).rejects.toThrow("Upgrade orascribe");
  });
});

describe("the team's scripts", () => {
  test("run in their folders' order, the tracked ones once", async () => {
    const { commit, patch, rollout } = await testReleases();
    const scripts = ["patches/10_init/a.sql", `${CHANGES}/fill.sql`, "patches/90_finally/z.sql"];
    await commit({ ...FIRST, ...Object.fromEntries(scripts.map((path) => [path, "SET DEFINE ON\n"])) });
    const { text } = await patch();
    expect(calls(text)).toEqual([scripts[0], LAMP, scripts[1], LAMP_V, scripts[2]]);
    expect(text).toContain('fill.sql"\n\nSET DEFINE OFF\n');
    await rollout();
    expect(calls((await patch("CARD-2")).text)).toEqual([scripts[0], scripts[2]]);
  });

  test("replace the generated ALTERs of their table, and are told what they leave out", async () => {
    const { release, commit, patch } = await testReleases();
    await release(FIRST);
    const script = `${CHANGES}/2031-02-03.sql`;
    await commit({ [LAMP]: lamp("id NUMBER, a DATE, b DATE"), [script]: "alter table LAMP add a date;\n" });
    const { text, warnings } = await patch();
    expect(calls(text)).toEqual([script]);
    expect(live(text)).not.toContain("ALTER TABLE");
    expect(warnings).toEqual([expect.stringContaining("It leaves out: column B added.")]);
  });

  test("that rename a column are undone by a rename, not by a drop", async () => {
    const { release, commit, patch } = await testReleases();
    await release(FIRST);
    await commit({ [LAMP]: lamp("no NUMBER"), [`${CHANGES}/a.sql`]: "ALTER TABLE lamp RENAME COLUMN id TO no;\n" });
    const { text, undo } = await patch("CARD-1", { allowDestructive: true });
    expect(live(text)).not.toContain("ALTER TABLE");
    expect(live(undo).match(/^ALTER TABLE.*/gm)).toEqual(["ALTER TABLE lamp RENAME COLUMN no TO id;"]);
  });

  test("can fill a new column before it becomes mandatory and its forerunner goes", async () => {
    const { release, commit, patch } = await testReleases();
    await release({ [LAMP]: lamp("id NUMBER, a DATE") });
    await commit({ [LAMP]: lamp("id NUMBER, b DATE NOT NULL"), [`${CHANGES}/fill.sql`]: "UPDATE lamp SET b = a;\n" });
    expect(live((await patch("CARD-1", { allowDestructive: true })).text)).toMatch(
      /ADD \(b DATE\).*fill\.sql.*MODIFY \(b NOT NULL\).*DROP COLUMN a/s,
    );
  });

  test("are left out of a full install where the table's file holds their change", async () => {
    const { commit, patch } = await testReleases();
    await commit({ [LAMP]: lamp("id NUMBER, a DATE"), [`${CHANGES}/a.sql`]: "ALTER TABLE lamp ADD a DATE;\n" });
    const { text, warnings } = await patch();
    expect(calls(text)).toEqual([LAMP]);
    expect(warnings).toEqual([expect.stringContaining("a.sql: It is left out")]);
  });
});

describe("a team that comes from OPY", () => {
  const md5 = (text: string) => createHash("md5").update(text).digest("hex");
  const [TABLE, VIEW] = ["database/tables/lamp.sql", "database/views/lamp_v.sql"];

  async function opyTeam() {
    const team = releasesIn(await createTestRepository(), { repository: { layout: "opy" } });
    await team.commit({ [TABLE]: lamp("id NUMBER"), [VIEW]: view("id") });
    const crlf = lamp("id NUMBER").replace("\n", "\r\n");
    await team.commit({
      "patches_done/UAT/rollout.log": `${md5(crlf)} | ${TABLE}\n${VIEW} | ${md5(view("id"))}\n`,
      [TABLE]: lamp("id NUMBER, a DATE"),
    });
    return team;
  }

  test("goes on from rollout.log, with the folders of config.yaml", async () => {
    const { commit, patch, rollout } = await opyTeam();
    await commit({
      "config.yaml": "patch_folders:\n  early : '#ROOT#/sql/05_early/'\npatch_map:\n  early:\n    - MVIEW LOG\n",
      "sql/05_early/a.sql": "COMMIT;\n",
    });
    const { text } = await patch();
    expect(live(text)).toContain("ALTER TABLE lamp ADD (a DATE);");
    expect(calls(text)).toEqual(["sql/05_early/a.sql"]);
    await rollout();
    expect((await patch("CARD-2")).map).toEqual(["No object has changed."]);
  });

  test("can roll out the patch that OPY built last", async () => {
    const { write, patch, rollout } = await opyTeam();
    await write("patches_done/UAT/patch.log", `${md5(lamp("id NUMBER, a DATE"))} | ${TABLE}\n`);
    await rollout();
    expect((await patch()).map).toEqual(["No object has changed."]);
  });

  test("is told of a released table that the history lacks", async () => {
    const { write, patch } = await opyTeam();
    await write("patches_done/UAT/rollout.log", [TABLE, VIEW].map((path) => `${md5("")} | ${path}\n`).join(""));
    const { text, warnings } = await patch();
    expect(calls(text)).toEqual([VIEW]);
    expect(warnings).toEqual([expect.stringContaining("table APP.LAMP: No ALTER can be generated")]);
  });
});
