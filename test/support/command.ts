import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { daemonLog } from "./daemon-log.js";
import { gitEnvironment } from "./git.js";

const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
// Optimized code costs more to make than a test gives it time to repay.
const SHORT_LIVED = ["--no-opt"];

export interface CommandOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
  input?: string | Uint8Array;
}

/** The built command as a process of its own, killed when the test ends. */
export function spawnCommand(args: string[], { cwd, env, input }: CommandOptions = {}) {
  const child: ChildProcess = spawn(process.execPath, [...SHORT_LIVED, MAIN, ...args], {
    cwd,
    env: { ...gitEnvironment, ...env },
  });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream]?.setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  child.stdin?.on("error", () => {}).end(input);
  const ended = once(child, "close").then(([status]) => ({ status, ...output }));
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await ended;
  });
  return { child, output, ended };
}

/** Runs the built command to its end. */
export function orascribe(args: string[], options?: CommandOptions) {
  return spawnCommand(args, options).ended;
}

/** `orascribe run`, with its log parsed. */
export function spawnDaemon(options: CommandOptions, args: string[] = []) {
  const { child, output, ended } = spawnCommand(["run", ...args], options);
  return {
    child,
    output,
    ended,
    ...daemonLog(() => output.stderr),
    stop(signal: NodeJS.Signals = "SIGTERM") {
      child.kill(signal);
      return ended;
    },
  };
}
