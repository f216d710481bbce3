import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pathToFileURL } from "node:url";
import { expect, test, vi } from "vitest";
import { formatCommand } from "../../src/cli/commands/format.js";
import { commands } from "../../src/cli/commands.js";
import { orascribe } from "../support/command.js";
import { tempFolder } from "../support/temp.js";

const leaves = (command) => (command.commands.length > 0 ? command.commands.flatMap(leaves) : [command]);

function helpOf(command) {
  let help = "";
  command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  return help;
}

test("every command's help has an example, and the manual lists the command", () => {
  const manual = readFileSync(new URL("../../docs/commands.md", import.meta.url), "utf8");
  for (const command of commands()) {
    expect(manual).toMatch(new RegExp(`^\\| \`${command.name()}\\b`, "m"));
    for (const leaf of leaves(command))
      expect(helpOf(leaf)).toMatch(new RegExp(`Examples?:\n.*orascribe .*${leaf.name()}`));
  }
});

test("--version and --help answer without loading the driver", async () => {
  const spy = join(tempFolder(), "spy.mjs");
  writeFileSync(
    spy,
    `import { createRequire } from "node:module";
     const { cache } = createRequire(import.meta.url);
     process.on("exit", () => console.error(Object.keys(cache).some((file) => file.includes("oracledb")) ? "driver" : "none"));`,
  );
  const loaded = async (...args: string[]) => {
    const { stderr } = await orascribe(args, { env: { NODE_OPTIONS: `--import ${pathToFileURL(spy)}` } });
    return stderr.trim().split("\n").at(-1);
  };
  expect([
    await loaded("--version"),
    await loaded("run", "--help"),
    await loaded("status", "--config", "absent.yaml"),
  ]).toEqual(["none", "none", "driver"]);
});

test("format reads a file or stdin, and names the line of what is no DDL", async () => {
  const ddl = 'CREATE SEQUENCE "HR"."S" INCREMENT BY 10 START WITH 81 CACHE 20;';
  const file = join(tempFolder(), "s.sql");
  writeFileSync(file, ddl);
  vi.spyOn(process, "stdin", "get").mockReturnValue(Readable.from([Buffer.from(ddl)]));
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  for (const args of [[], [file]]) await formatCommand().parseAsync(args, { from: "user" });
  const printed = write.mock.calls.map(([text]) => text);
  vi.restoreAllMocks();
  expect(printed).toEqual(Array(2).fill("CREATE SEQUENCE s\n    INCREMENT BY 10;\n"));

  const bad = await orascribe(["format"], { input: "\n\nCREATE TABLE t (n NUMBER" });
  expect([bad.status, bad.stdout, bad.stderr]).toEqual([
    2,
    "",
    expect.stringMatching(/^orascribe: stdin: .*line 3[^\n]*\n$/i),
  ]);
});
