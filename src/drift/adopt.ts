import { COMMITTER, UNKNOWN_AUTHOR } from "../capture/authors.js";
import { startOf } from "../capture/branches/base.js";
import { cardOf } from "../capture/commit/message.js";
import { TRAILER } from "../capture/commit/trailers.js";
import type { DatabaseFiles } from "../capture/workspace.js";
import { groupBy } from "../collections.js";
import type { Appended } from "../git/commit.js";
import { BRANCHES } from "../git/ref-names.js";
import { oneLine } from "../git/trailers.js";
import { Problem } from "../problem.js";
import type { ObjectVersion } from "../schema/object-key.js";
import { titleOf } from "./describe.js";
import type { Inspection } from "./inspect.js";

const LISTED_OBJECTS = 200;

/** Commits the database's side of every finding to a branch, one commit for each author. */
export async function adopt({ drifted }: Inspection, branch: string, files: DatabaseFiles): Promise<Appended> {
  const { repository, config, layout, database } = files;
  const refusal = (await files.branches.view()).refusalOf(branch);
  if (refusal)
    throw new Problem(
      `Cannot adopt into ${JSON.stringify(branch)}: ${refusal}`,
      "Name a branch such as hotfix/CARD-12.",
    );

  const card = cardOf(branch, config.cardPattern);
  const startFrom = await startOf(repository, config, branch);
  return repository.append(BRANCHES + branch, { startFrom }, async (tip) => {
    for (const [, own] of groupBy(drifted, ({ change }) => change.person?.email)) {
      const versions = own.map(({ version }) => version);
      const now = new Date();
      const { person = UNKNOWN_AUTHOR, at = now } = own[0]?.change ?? {};
      await tip.commit({
        changes: await layout.plan(versions, tip.files),
        message: adoptionMessage(versions, database.name, card),
        author: { ...person, when: at },
        committer: { ...COMMITTER, when: now },
      });
    }
  });
}

function adoptionMessage(versions: readonly ObjectVersion[], database: string, card: string | undefined): string {
  const titles = versions.map(({ key }) => oneLine(titleOf(key)));
  const what = titles.length === 1 ? titles[0] : `${titles.length} objects`;
  const list = titles.slice(0, LISTED_OBJECTS).map((title) => `- ${title}`);
  const paragraphs = [
    `${card === undefined ? "" : `${card}: `}adopt ${what} from database ${database}`,
    ...(titles.length > 1 ? [list.join("\n")] : []),
    `${TRAILER.adoptedFrom}: ${database}`,
  ];
  return `${paragraphs.join("\n\n")}\n`;
}
