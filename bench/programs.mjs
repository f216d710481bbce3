// Runs git, the built command and the baselines, each as a process of its own.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { devNull } from "node:os";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const MAIN = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
const REPORT_PEAK = new URL("./report-peak.mjs", import.meta.url).href;
const execute = promisify(execFile);

// Nobody's own git settings or hooks count.
const environment = {
  ...process.env,
  GIT_CONFIG_GLOBAL: devNull,
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_AUTHOR_NAME: "Dev A",
  GIT_AUTHOR_EMAIL: "dev.a@example.com",
  GIT_COMMITTER_NAME: "Dev A",
  GIT_COMMITTER_EMAIL: "dev.a@example.com",
};

async function run(program, args, { cwd, env }) {
  const { stdout } = await execute(program, args, { cwd, env: { ...environment, ...env }, maxBuffer: 2 ** 28 });
  return stdout.trim();
}

/** A gc in the background would be charged to whatever is measured next. */
export function git(cwd, ...args) {
  return run("git", ["-c", "gc.auto=0", ...args], { cwd });
}

/** Otherwise the files that one program left unflushed would be written at the next one's cost. */
export function flushDisks() {
  return run("sync", [], {});
}

export function orascribe(args, options) {
  return run(process.execPath, [MAIN, ...args], options);
}

export function baseline(name, options) {
  return run(process.execPath, [fileURLToPath(new URL(`./baselines/${name}.mjs`, import.meta.url))], options);
}

/** `orascribe run`, once it is ready. */
export async function startDaemon({ cwd, env }) {
  const child = spawn(process.execPath, ["--import", REPORT_PEAK, MAIN, "run"], {
    cwd,
    env: { ...environment, ...env },
  });
  const peakKilobytes = text(child.stdout);
  const ended = once(child, "close");
  await new Promise((resolve, reject) => {
    createInterface({ input: child.stderr }).on("line", (line) => {
      if (line.includes('"msg":"ready"')) resolve();
      else if (!line.includes('"level":"info"')) console.error(line);
    });
    ended.then(() => reject(new Error("The daemon ended before it was ready.")));
  });
  return {
    /** Resident memory. */
    megabytes: async () => Number(await run("ps", ["-o", "rss=", "-p", String(child.pid)], {})) / 1024,
    /** Known once it has stopped. */
    peakMegabytes: async () => Number(await peakKilobytes) / 1024,
    async stop() {
      child.kill("SIGTERM");
      await ended;
    },
  };
}
