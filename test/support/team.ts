import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { stringify } from "yaml";
import type { SandboxOptions } from "../../src/sandbox/sandbox.js";
import { type CommandOptions, orascribe, spawnDaemon } from "./command.js";
import { disposableConnect, disposableDatabase } from "./disposable-database.js";
import { createTestRepository, type TestRepository } from "./git.js";
import { daemonInProcess, runInProcess } from "./in-process.js";
import { connectAs, createUser, firstValue, runScript, testSandbox } from "./sandbox.js";
import { tempFolder } from "./temp.js";

export const DAEMON_PASSWORD = "daemon-s3cret";
export const BRANCH = "feature/CARD-12-payroll";

export interface TeamOptions {
  checkedOut?: string;
  bare?: boolean;
  repo?: TestRepository;
  sandbox?: SandboxOptions;
  /** Keys for databases.dev. */
  database?: object;
  repository?: object;
  timing?: object;
  /** Further top-level keys. `databases` adds to dev. */
  config?: { databases?: object; [key: string]: unknown };
  /** Run as HR before orascribe is installed. */
  before?: string;
  /** The arguments of `install`, or false to leave it out. */
  install?: string[] | false;
}

/** A database with the schema HR, in which DEV_A and DEV_B work through proxy logins. */
export async function teamDatabase(sandboxOptions?: SandboxOptions) {
  const connect = disposableConnect();
  const sandbox = await (connect ? disposableDatabase(connect) : testSandbox(sandboxOptions));
  const hr = await createUser(sandbox, "hr");
  const system = await connectAs(sandbox, "system");
  for (const user of ["dev_a", "dev_b"]) {
    await createUser(sandbox, user);
    await system.execute(`ALTER USER hr GRANT CONNECT THROUGH ${user}`);
  }
  const [devA, devB] = [await connectAs(sandbox, "dev_a[hr]"), await connectAs(sandbox, "dev_b[hr]")];
  const script = (connection) => async (sql: string) => {
    await runScript(connection, sql);
    await connection.commit();
  };
  return {
    sandbox,
    connections: { hr, system, devA, devB },
    asHr: script(hr),
    asSystem: script(system),
    asDevA: script(devA),
    asDevB: script(devB),
  };
}

async function whenReady<Running>(daemon: Running) {
  await daemon.logged(/^ready$/);
  return daemon;
}

/** That database, a repository and a config, with orascribe installed. Only DEV_A is in `authors`. */
export async function createTeam(options: TeamOptions = {}) {
  const database = await teamDatabase(options.sandbox);
  const repo =
    options.repo ?? (await createTestRepository({ checkedOut: options.checkedOut ?? BRANCH, bare: options.bare }));
  const folder = tempFolder();
  const configFile = join(folder, "orascribe.yaml");
  const env = { DEV_PASSWORD: DAEMON_PASSWORD, ORASCRIBE_ADMIN_PASSWORD: "oracle" };

  function configure(changes: TeamOptions = {}) {
    const { databases, ...rest } = { ...options.config, ...changes.config };
    const dev = { connect: database.sandbox.connect, user: "orascribe", password: "${DEV_PASSWORD}", schemas: ["HR"] };
    const config = {
      driver: { mode: (disposableConnect() && process.env.ORASCRIBE_TEST_DRIVER) || "thin" },
      repository: { path: repo.path, ...options.repository, ...changes.repository },
      databases: { dev: { ...dev, ...options.database, ...changes.database }, ...databases },
      authors: { DEV_A: "Dev A <dev.a@example.com>" },
      // A heartbeat longer than any test: what a test sees, a notification brought about.
      timing: { heartbeat: "10m", reconcile: "10m", poll: "10m", burst: "200ms", ...options.timing, ...changes.timing },
      ...rest,
    };
    writeFileSync(configFile, stringify(config));
  }
  const commandOptions = (more: CommandOptions = {}) => ({ cwd: folder, ...more, env: { ...env, ...more.env } });
  const command = (args: string[], more?: CommandOptions) => runInProcess(args, commandOptions(more));
  const builtCommand = (args: string[], more?: CommandOptions) => orascribe(args, commandOptions(more));
  const spawn = (more?: CommandOptions) => spawnDaemon(commandOptions(more));
  const pending = async () =>
    firstValue(database.connections.system, "SELECT COUNT(*) FROM orascribe.orascribe_journal WHERE state = 'pending'");

  configure();
  if (options.before) await database.asHr(options.before);
  if (options.install !== false) {
    const installed = await command(["install", ...(options.install ?? ["--database", "dev"])]);
    expect(installed.status, installed.stderr).toBe(0);
  }

  return {
    ...database,
    repo,
    folder,
    configFile,
    configure,
    command,
    builtCommand,
    spawn,
    pending,
    /** Starts the daemon and waits until it is ready. */
    start: (more?: CommandOptions) => whenReady(spawn(more)),
    startInProcess: async () => whenReady(await daemonInProcess(commandOptions())),
    /** Waits until the daemon has handled every DDL statement so far. */
    settled: () => expect.poll(pending).toBe(0),
    /** A file below database/hr/ on a branch, or undefined. */
    file: (path: string, ref = "HEAD") => repo.git("show", `${ref}:database/hr/${path}`).catch(() => undefined),
    /** The files below database/hr/ on a branch. */
    async files(ref = "HEAD") {
      const listing = await repo.git("ls-tree", "-r", "--name-only", ref, "--", "database/hr");
      return listing
        .split("\n")
        .filter(Boolean)
        .map((path) => path.slice("database/hr/".length));
    },
    /** `author: subject` of each commit that the branch has beyond main, oldest first. */
    async log(ref = "HEAD", ...paths: string[]) {
      const log = await repo
        .git("log", "--reverse", "--format=%an: %s", `main..${ref}`, "--", ...paths)
        .catch(() => "");
      return log.split("\n").filter(Boolean);
    },
  };
}

export type Team = Awaited<ReturnType<typeof createTeam>>;
