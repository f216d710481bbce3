import { Readable } from "node:stream";
import { vi } from "vitest";
import { runCommandLine } from "../../src/cli/command-line.js";
import { Turns } from "../../src/concurrently.js";
import { startClient } from "../../src/oracle/client.js";
import { type CommandOptions, orascribe } from "./command.js";
import { disposableConnect } from "./disposable-database.js";
import { gitEnvironment } from "./git.js";

const turns = new Turns();

/**
 * A command line that ends by itself, run in this process and in thin mode, which spares the second that a start
 * takes. On a real database, where the mode is a setting, it is the built command.
 */
export function runInProcess(args: string[], options: CommandOptions = {}) {
  if (disposableConnect()) return orascribe(args, options);
  // The folder, the environment and the streams belong to the whole process.
  return turns.take("process", () => run(args, options));
}

async function run(args: string[], { cwd = process.cwd(), env, input = "" }: CommandOptions) {
  startClient({ mode: "thin" });
  const before = { cwd: process.cwd(), env: { ...process.env } };
  const output = { stdout: "", stderr: "" };
  const spies = [
    vi.spyOn(process, "stdin", "get").mockReturnValue(Readable.from([Buffer.from(input)])),
    ...(["stdout", "stderr"] as const).map((stream) =>
      vi.spyOn(process[stream], "write").mockImplementation((text) => {
        output[stream] += Buffer.from(text).toString();
        return true;
      }),
    ),
  ];
  try {
    process.chdir(cwd);
    setEnvironment({ ...gitEnvironment, ...env });
    await runCommandLine(args);
    return { status: process.exitCode ?? 0, ...output };
  } finally {
    process.exitCode = undefined;
    setEnvironment(before.env);
    process.chdir(before.cwd);
    for (const spy of spies) spy.mockRestore();
  }
}

function setEnvironment(env: Record<string, string | undefined>) {
  for (const name of Object.keys({ ...process.env, ...env })) {
    if (env[name] === undefined) delete process.env[name];
    else process.env[name] = env[name];
  }
}
