import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { watchConfig } from "../../src/config/watch.js";
import { tempFolder } from "../support/temp.js";

const configWith = (login) => `databases:\n  dev: { connect: db/pdb, user: scribe, schemas: [HR], ${login} }\n`;

function savedConfig(login) {
  const file = join(tempFolder(), "orascribe.yaml");
  writeFileSync(file, configWith(login));
  return file;
}

/** Returns a function that waits until exactly these passwords and problems have been reported. */
async function watching(file, current) {
  const seen = [];
  const watcher = await watchConfig(file, {
    current,
    onChange: (config) => seen.push(config.databases[0].password),
    onProblem: (problem) => seen.push(problem.message),
  });
  onTestFinished(() => watcher.close());
  // Shorter than the slow recheck, which would find a change without any event.
  return (...expected) => expect.poll(() => seen, { timeout: 10_000 }).toEqual(expected);
}

test("follows an editor that saves by renaming, again and again", async () => {
  const file = savedConfig("password: a");
  const sees = await watching(file);
  const saves = [];
  for (const password of ["b", "c", "d"]) {
    writeFileSync(`${file}~`, configWith(`password: ${password}`));
    renameSync(`${file}~`, file);
    saves.push(password);
    await sees(...saves);
  }
});

test("reports a bad edit, a removed file and the repair, each once", async () => {
  const file = savedConfig("password: a");
  const sees = await watching(file);
  const [unknown, missing] = [expect.stringContaining("Did you mean password?"), expect.stringContaining("not exist")];
  writeFileSync(file, configWith("pasword: a"));
  await sees(unknown);
  rmSync(file);
  await sees(unknown, missing);
  writeFileSync(file, configWith("password: a"));
  await sees(unknown, missing, "a");
});

test("follows a secret file in another folder, even one that comes late", async () => {
  const file = savedConfig("password: a");
  const secret = join(tempFolder(), "secret");
  const sees = await watching(file);
  const missing = expect.stringContaining("secret does not exist");
  writeFileSync(file, configWith(`passwordFile: '${secret}'`));
  await sees(missing);
  writeFileSync(secret, "b\n");
  await sees(missing, "b");
  writeFileSync(secret, "c\n");
  await sees(missing, "b", "c");
});

test("follows the link swaps of a Kubernetes ConfigMap", async () => {
  const folder = tempFolder();
  const publish = (password) => {
    mkdirSync(join(folder, `..${password}`));
    writeFileSync(join(folder, `..${password}`, "orascribe.yaml"), configWith(`password: ${password}`));
    symlinkSync(`..${password}`, join(folder, "..data_tmp"));
    renameSync(join(folder, "..data_tmp"), join(folder, "..data"));
  };
  publish("a");
  symlinkSync("..data/orascribe.yaml", join(folder, "orascribe.yaml"));
  const sees = await watching(join(folder, "orascribe.yaml"));
  const swaps = [];
  for (const password of ["b", "c", "d"]) {
    publish(password);
    swaps.push(password);
    await sees(...swaps);
  }
});

test("reports an edit made before the watch began, but none that says the same", async () => {
  const file = savedConfig("password: a");
  const current = await loadConfig(file);
  writeFileSync(file, `# a comment\n${configWith("password: a")}`);
  await (await watching(file, current))();
  writeFileSync(file, configWith("password: b"));
  await (await watching(file, current))("b");
});
