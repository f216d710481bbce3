import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as delay } from "node:timers/promises";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { openRepository, RefBusy, type Repository } from "../../src/git/repository.js";
import { createTestRepository, gitEnvironment, type TestRepository } from "../support/git.js";
import { commitOn, draft, expectClean, expectSound, openTestRepository } from "./helpers.js";

async function startChild(path: string, mode: "loop" | "hold") {
  const child = spawn(process.execPath, [join(import.meta.dirname, "commit-loop.mjs"), path, mode], {
    env: gitEnvironment,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const closed = once(child, "close");
  const printed: string[] = [];
  const lines = createInterface(child.stdout).on("line", (line) => printed.push(line));
  async function kill() {
    child.kill("SIGKILL");
    await closed;
  }
  onTestFinished(kill);
  await once(lines, "line");
  return { printed, kill };
}

function locksIn(person: TestRepository) {
  return readdirSync(join(person.path, ".git"), { recursive: true }).filter((file) => `${file}`.endsWith(".lock"));
}

/** Each look at the clock takes a tenth of a second, so the patience with a lock ends after a few tries. */
function hurryClock() {
  const now = Date.now;
  let skipped = 0;
  return vi.spyOn(Date, "now").mockImplementation(() => {
    skipped += 100;
    return now() + skipped;
  });
}

/** Makes our commits while `act` is repeated without a pause. A git command may fail on our locks. */
async function commitBeside(repository: Repository, branch: string, act: (round: number) => Promise<unknown>) {
  let done = false;
  let acted = 0;
  const acting = (async () => {
    for (let round = 0; !done; round++)
      acted += await act(round).then(
        () => 1,
        () => 0,
      );
  })();
  const ours: string[] = [];
  try {
    while (ours.length < 20 || acted < 8) {
      const files = { "hr/same.sql": `${ours.length}`, [`hr/${ours.length}.sql`]: "new" };
      const appended = await commitOn(repository, branch, files).catch((error) => {
        if (!(error instanceof RefBusy)) throw error;
      });
      ours.push(...(appended?.commits ?? []));
      // Varied gaps let the other side in at different points of our work. They grow if it keeps meeting our locks.
      await delay(((ours.length * 7) % 40) * (ours.length > 20 ? 10 : 1));
    }
  } finally {
    done = true;
    await acting;
  }
  return ours;
}

test("survives kill -9 at any instant: nothing is lost, and the next start leaves all clean", async () => {
  const person = await createTestRepository();
  for (const instant of fc.sample(fc.nat(40), { seed: 1, numRuns: 8, unbiased: true })) {
    const child = await startChild(person.path, "loop");
    await delay(instant);
    await child.kill();

    expect(await (await openRepository(person.path)).syncWorkTrees()).toEqual([]);

    expect(locksIn(person)).toEqual([]);
    expect((await person.git("rev-list", "main")).split("\n")).toEqual(expect.arrayContaining(child.printed));
    await expectClean(person);
  }
});

test("finishes at the next start a work tree update that failed after the ref moved", async () => {
  const { person, repository } = await openTestRepository();
  await commitOn(repository, "main", { "a.sql": "old", "b.sql": "old" });
  const { objects } = repository.parts;
  const readBlob = objects.readBlob.bind(objects);
  vi.spyOn(objects, "readBlob").mockImplementationOnce(readBlob).mockRejectedValue(new Error("disk trouble"));

  expect((await commitOn(repository, "main", { "a.sql": "new", "b.sql": "new" })).commits).toHaveLength(1);
  await expect(repository.syncWorkTrees()).rejects.toThrow("disk trouble");
  await (await openRepository(person.path)).syncWorkTrees();

  await expectClean(person);
});

test("waits for another orascribe's lock while it lives, and takes it over once it is dead", async () => {
  const person = await createTestRepository();
  const child = await startChild(person.path, "hold");
  const repository = await openRepository(person.path);

  const clock = hurryClock();
  await expect(commitOn(repository, "main", { "a.sql": "1" })).rejects.toBeInstanceOf(RefBusy);
  clock.mockRestore();
  await child.kill();
  await commitOn(repository, "main", { "a.sql": "1" });

  expect(locksIn(person)).toEqual([]);
  await expectClean(person);
});

test.each(["index.lock", "refs/heads/main.lock"])("reports a person's %s and never removes it", async (lock) => {
  const person = await createTestRepository();
  await person.write(`.git/${lock}`, "");
  const repository = await openRepository(person.path);

  const clock = hurryClock();
  const error = await commitOn(repository, "main", { "a.sql": "1" }).catch((error) => error);
  clock.mockRestore();

  expect(error).toBeInstanceOf(RefBusy);
  expect(error.message).toContain(lock);
  expect(locksIn(person)).toEqual([lock]);
  expect((await commitOn(repository, "other", { "a.sql": "1" })).commits).toHaveLength(1);
});

test("does not move the ref when its lock was taken away, or when it is told to stop", async () => {
  const { person, repository } = await openTestRepository({ bare: true });
  const stop = new AbortController();
  const appendAnd = (act: () => void) =>
    repository.append("refs/heads/main", { signal: stop.signal }, async (tip) => {
      await tip.commit(draft({ "a.sql": "1" }));
      act();
    });

  await expect(appendAnd(() => rmSync(join(person.path, "refs/heads/main.lock")))).rejects.toBeInstanceOf(RefBusy);
  await expect(appendAnd(() => stop.abort())).rejects.toThrow("aborted");

  expect(await person.git("rev-list", "--count", "main")).toBe("1");
});

test("loses nobody's commit beside a non-stop native committer", async () => {
  const { person, repository } = await openTestRepository();
  const theirs: string[] = [];

  const ours = await commitBeside(repository, "main", async (round) => {
    await person.commit({ "theirs.txt": `${round}` }, `Theirs ${round}`);
    theirs.push(`Theirs ${round}`);
  });

  expect((await person.git("rev-list", "main")).split("\n")).toEqual(expect.arrayContaining(ours));
  expect((await person.git("log", "--format=%s")).split("\n")).toEqual(expect.arrayContaining(theirs));
  await expectSound(person);
});

test("reaches the right branch and ends clean beside non-stop switching", async () => {
  const { person, repository } = await openTestRepository({ checkedOut: "feature/a" });

  const ours = await commitBeside(repository, "feature/a", (round) =>
    person.git("switch", round % 2 ? "feature/a" : "main"),
  );
  await repository.syncWorkTrees();

  expect((await person.git("rev-list", "--reverse", "main..feature/a")).split("\n")).toEqual(ours);
  expect(await person.git("rev-list", "--count", "main")).toBe("1");
  await expectClean(person);
});

test("loses nothing beside non-stop git gc", async () => {
  const { person, repository } = await openTestRepository({ bare: true, checkedOut: "team/a" });

  const ours = await commitBeside(repository, "team/a", () => person.git("gc", "--quiet"));

  expect((await person.git("rev-list", "--reverse", "main..team/a")).split("\n")).toEqual(ours);
  await expectSound(person);
});
