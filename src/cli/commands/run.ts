import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import type { Command } from "commander";
import { type ConfigOptions, command } from "../context.js";
import { stopRequested } from "../signals.js";

// Below the 30 seconds that Kubernetes allows. What is cut off stays pending, and is redone at the next start.
const SHUTDOWN_DEADLINE_MS = 20_000;

export function runCommand(): Command {
  return command("run", "watch the databases and commit what changes", "orascribe run")
    .option("--stay-up", "on a refused login, wait for another secret instead of exiting")
    .action(run);
}

async function run(options: ConfigOptions & { readonly stayUp?: boolean }): Promise<void> {
  const stopping = stopRequested();
  const { createLogging } = await import("../../daemon/logger.js");
  const { Daemon } = await import("../../daemon/daemon.js");
  // On a machine with memory to spare, V8 lets the heap grow to four times what is in use before it collects,
  // and keeps 48 MB more for new objects.
  setFlagsFromString("--heap-growing-percent=10");
  setFlagsFromString("--semi-space-growth-factor=1");

  const logging = createLogging();
  const starting = Daemon.start(options.config, logging, { stayUp: options.stayUp });
  await Promise.race([starting.then(() => stopping), stopping]);

  logging.log.info("stopping");
  const stopped = starting.then((daemon) => daemon.stop()).then(() => true);
  if (await Promise.race([stopped, sleep(SHUTDOWN_DEADLINE_MS, false)])) logging.log.info("stopped");
  else logging.log.warn("stopped without an answer from the database");
}
