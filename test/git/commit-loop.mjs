// Commits on main until it is killed, and prints each commit that it was told is made.
// With "hold" it takes the locks, prints "locked" and keeps them.
import { openRepository } from "../../dist/git/repository.js";

const [path, mode] = process.argv.slice(2);
const repository = await openRepository(path);
const who = { name: "orascribe", email: "orascribe@localhost", when: new Date() };
for (let n = 0; ; n++) {
  const { commits } = await repository.append("refs/heads/main", {}, async (tip) => {
    if (mode === "hold") await new Promise(() => setInterval(() => console.log("locked"), 20));
    const content = `${process.pid} ${n}\n`;
    const changes = [
      { kind: "write", path: "hr/same.sql", content },
      { kind: "write", path: `hr/${n % 3}/file.sql`, content },
      { kind: "delete", path: `hr/${(n + 1) % 3}/file.sql` },
    ];
    await tip.commit({ changes, message: content, author: who, committer: who });
  });
  console.log(commits[0]);
}
