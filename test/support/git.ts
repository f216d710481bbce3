import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdtempSync } from "node:fs";
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { devNull } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { inject } from "vitest";
import { tempFolder } from "./temp.js";

const run = promisify(execFile);

/** The environment for native git: none of the user's config, and DEV_B as the person at the keyboard. */
export const gitEnvironment = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("GIT_"))),
  // Reading a bundle of certificates slows the start of every Node process, and no test leaves loopback.
  NODE_EXTRA_CA_CERTS: undefined,
  GIT_CONFIG_GLOBAL: devNull,
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_AUTHOR_NAME: "Dev B",
  GIT_AUTHOR_EMAIL: "dev.b@example.com",
  GIT_COMMITTER_NAME: "Dev B",
  GIT_COMMITTER_EMAIL: "dev.b@example.com",
  GIT_EDITOR: "true",
  GIT_TERMINAL_PROMPT: "0",
  LC_ALL: "C",
};

/** Native git, and a person's edits, in a folder that is or will be a repository. */
export function repositoryAt(path: string) {
  async function gitWithInput(input: string, args: string[]) {
    const options = { cwd: path, env: gitEnvironment, maxBuffer: 256 * 1024 * 1024 };
    const running = run("git", ["-c", "core.quotePath=false", "-c", "maintenance.auto=false", ...args], options);
    running.child.stdin.on("error", () => "git needed no input").end(input);
    return (await running).stdout.trim();
  }

  /** Stdout, trimmed. Rejects when git fails. */
  function git(...args: string[]) {
    return gitWithInput("", args);
  }

  async function write(file: string, text: string | Uint8Array) {
    await mkdir(dirname(join(path, file)), { recursive: true });
    await writeFile(join(path, file), text);
  }

  /** Commits these files (`null` deletes one) on HEAD's branch, and returns the commit's id. */
  async function commit(files: Record<string, string | null>, message = "A person's commit") {
    if (!existsSync(join(path, ".git"))) return commitWithoutWorkTree(files, message);
    for (const [file, text] of Object.entries(files)) {
      await (text === null ? rm(join(path, file)) : write(file, text));
    }
    await git("--literal-pathspecs", "add", "--force", "--", ...Object.keys(files));
    await git("commit", "--quiet", "--allow-empty", "--message", message);
    return git("rev-parse", "HEAD");
  }

  async function commitWithoutWorkTree(files: Record<string, string | null>, message: string) {
    const ref = (await readFile(join(path, "HEAD"), "utf8")).replace("ref: ", "").trim();
    const parent = await git("for-each-ref", "--format=from %(objectname)", ref);
    const data = (text: string) => `data ${Buffer.byteLength(text)}\n${text}`;
    const changes = Object.entries(files).map(([file, text]) =>
      text === null ? `D ${JSON.stringify(file)}` : `M 100644 inline ${JSON.stringify(file)}\n${data(text)}`,
    );
    const header = [`commit ${ref}`, "mark :1", "committer Dev B <dev.b@example.com> now", data(`${message}\n`)];
    const script = [...header, ...(parent ? [parent] : []), ...changes, "", "get-mark :1", ""];
    return gitWithInput(script.join("\n"), ["fast-import", "--quiet", "--date-format=now"]);
  }

  return { path, git, write, commit, read: (file: string) => readFile(join(path, file), "utf8") };
}

export type TestRepository = ReturnType<typeof repositoryAt>;

const templates = new Map<boolean, Promise<string>>();

/** Copying a repository costs a tenth of what making one does. */
async function makeTemplate(bare: boolean) {
  const template = repositoryAt(mkdtempSync(join(inject("sharedFolder"), "repository-")));
  await template.git("init", "--quiet", "--template=", "--initial-branch=main", ...(bare ? ["--bare"] : []));
  for (const folder of ["hooks", "info"]) await mkdir(join(template.path, bare ? "" : ".git", folder));
  await template.commit({ "README.md": "# Test\n" }, "First commit");
  return template.path;
}

/** A repository with one commit (README.md) on `main`, removed when the test ends. `checkedOut` is HEAD's branch. */
export async function createTestRepository({ checkedOut = "main", bare = false } = {}) {
  const repository = repositoryAt(tempFolder());
  if (!templates.has(bare)) templates.set(bare, makeTemplate(bare));
  cpSync(await templates.get(bare), repository.path, { recursive: true });
  // To the index, a copied file looks changed until git has looked at it.
  if (!bare) await repository.git("update-index", "--refresh");
  if (checkedOut !== "main") {
    const gitDir = bare ? "" : ".git/";
    await repository.write(`${gitDir}refs/heads/${checkedOut}`, await repository.read(`${gitDir}refs/heads/main`));
    await repository.write(`${gitDir}HEAD`, `ref: refs/heads/${checkedOut}\n`);
  }
  return repository;
}

export async function cloneRepository(url: string, ...options: string[]) {
  const clone = repositoryAt(tempFolder());
  await clone.git("clone", "--quiet", ...options, url, ".");
  return clone;
}
