import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { beforeAll, expect, inject, test } from "vitest";
import { gitEnvironment } from "../support/git.js";
import { PASSWORD } from "../support/sandbox.js";
import { createTeam, DAEMON_PASSWORD } from "../support/team.js";
import { tempFolder } from "../support/temp.js";
import { hrDatabase } from "./setup.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const MANUAL = readFileSync(join(ROOT, "docs/library.md"), "utf8");
const blocks = (language) => [...MANUAL.matchAll(new RegExp(`^\`{3}${language}\n(.*?)^\`{3}`, "gms"))];
const EXAMPLES = blocks("ts").map(({ 1: code, index }) => ({ code, line: MANUAL.slice(0, index).split("\n").length }));

const consumer = mkdtempSync(join(inject("sharedFolder"), "consumer-"));
const node = (args, options = {}) =>
  promisify(execFile)(process.execPath, args, { cwd: consumer, env: gitEnvironment, ...options });
let compiled;

/** An example that uses the manual's `db` gets one. */
function program(code) {
  if (!/\bdb\b/.test(code) || code.includes("connect(")) return code;
  const opening = 'import { connect } from "orascribe";\nconst db = await connect(process.env.DATABASE_URL ?? "");';
  return `${opening}\n${code}await db.close();\n`;
}

beforeAll(async () => {
  // A copy of the declarations alone, from which none of our dependencies' types can be reached.
  const installed = join(consumer, "node_modules/orascribe");
  const filter = (path) => path.endsWith(".d.ts") || statSync(path).isDirectory();
  cpSync(join(ROOT, "dist"), join(installed, "dist"), { recursive: true, filter });
  cpSync(join(ROOT, "package.json"), join(installed, "package.json"));
  mkdirSync(join(consumer, "node_modules/@types"));
  symlinkSync(join(ROOT, "node_modules/@types/node"), join(consumer, "node_modules/@types/node"), "junction");
  for (const { code, line } of EXAMPLES) writeFileSync(join(consumer, `line-${line}.mts`), program(code));
  const compilerOptions = { strict: true, noUncheckedIndexedAccess: true, module: "nodenext", lib: ["es2022"] };
  writeFileSync(join(consumer, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  compiled = await node([join(ROOT, "node_modules/typescript/bin/tsc")]).catch((failure) => failure);

  rmSync(installed, { recursive: true });
  symlinkSync(ROOT, installed, "junction");
});

test("the examples and the published types compile with nothing but Node's types", () => {
  expect(EXAMPLES.length).toBeGreaterThan(10);
  expect(compiled.stdout + compiled.stderr).toBe("");
});

test("the package exports these names and no others", () => {
  const lists = readFileSync(join(ROOT, "dist/index.d.ts"), "utf8").match(/(?<=^export ).*?(?= from |;)/gms);
  const names = lists.flatMap((list) => list.match(/[\w*]+/g)).filter((word) => word !== "type");

  expect(names.sort().join(" ")).toBe(
    `Arguments BadArgument BatchResult CallOptions CallResult CanonicalOptions Column ConnectOptions DaemonOptions
    Database HandlerOptions Input Key Login ObjectDifference ObjectName OutcomeUnknown Problem QueryOptions
    RetryOptions Row RunningDaemon Schema SchemaObject Signature Statements Table TableChange Value WatchEvent
    WatchOptions Watcher canonicalize connect diffDefinitions diffSchemas procedureHandler
    startDaemon`.replace(/\s+/g, " "),
  );
});

test("importing the package loads neither the driver nor the daemon", async () => {
  const hooks = join(tempFolder(), "hooks.mjs");
  writeFileSync(
    hooks,
    `export function resolve(name, context, next) {
      if (/oracledb|isomorphic-git|pino|zod|daemon/.test(name)) throw new Error(name);
      return next(name, context);
    }`,
  );
  const script = `
    require("node:module").register(require("node:url").pathToFileURL(${JSON.stringify(hooks)}));
    import("orascribe").then(({ canonicalize }) => console.log(canonicalize("create synonym a for b")));`;

  expect((await node(["-e", script])).stdout).toContain("SYNONYM a FOR b");
});

// In one process, as loading the driver takes longer than any example. Whatever one leaves open keeps it from ending.
test("each example of the manual prints what it says, and ends", async () => {
  const steps = [];
  for (const { code, line } of EXAMPLES) {
    if (/\bdb\b/.test(code)) steps.push(`process.env.DATABASE_URL = "${await urlOfFreshSchema()}";`);
    steps.push(`console.log("line ${line}");`, `await import("./line-${line}.mjs");`);
  }
  writeFileSync(join(consumer, "all.mjs"), steps.join("\n"));
  const { folder: cwd } = await createTeam();
  const env = { ...gitEnvironment, NO_COLOR: "1", DEV_PASSWORD: DAEMON_PASSWORD };
  const { stdout } = await node([join(consumer, "all.mjs")], { cwd, env, timeout: 80_000 });

  const said = EXAMPLES.flatMap(({ code, line }) => [`line ${line}`, ...code.match(/(?<=\/\/ → ).*/g)]);
  expect(stdout.trimEnd().split("\n")).toEqual(said);
});

async function urlOfFreshSchema() {
  const { sandbox } = await hrDatabase(blocks("sql")[0][1]);
  sandbox.standIn("HR.PAY.RAISE_SALARY", {
    parameters: ["p_id", "p_percent", "p_salary"],
    run({ args: { p_percent = 2 }, session }) {
      session.output?.push(`raised by ${p_percent}%`);
      return { p_salary: 100 + Number(p_percent) };
    },
  });
  sandbox.standIn("HR.PAY.IS_DUE", {
    parameters: ["p_day"],
    run: ({ args }) => ({ return: args.p_day.includes("-31 ") }),
  });
  sandbox.standIn("HR.PAY.SLIP", {
    parameters: ["p_id", "c_out", "p_mimetype"],
    run: ({ args }) => ({ c_out: `Pay slip of ${args.p_id}`, p_mimetype: "text/plain" }),
  });
  return `oracle://hr:${PASSWORD}@${sandbox.connect}`;
}
