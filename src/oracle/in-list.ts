import { chunksOf } from "../collections.js";
import type { Binds, Session } from "./session.js";

// Lists are padded to a few fixed lengths, so that the statement cache and the shared pool hold few variants.
const LONGEST_LIST = 500;
const LIST_LENGTHS = [1, 10, 50, LONGEST_LIST];

/** Gives the condition that a column holds one of the values. */
export type Among = (column: string) => string;

const EVERY_ROW: Among = () => "1 = 1";

/** Runs a query for a list of any length, with every value bound. Without a list, `among` holds for every row. */
export async function queryAmong<Row>(
  session: Session,
  values: readonly string[] | undefined,
  sql: (among: Among) => string,
  binds: Binds = {},
): Promise<Row[]> {
  if (values === undefined) return session.query<Row>(sql(EVERY_ROW), binds);
  const rows: Row[][] = [];
  for (const chunk of chunksOf(values, LONGEST_LIST)) {
    const length = LIST_LENGTHS.find((candidate) => candidate >= chunk.length) ?? LONGEST_LIST;
    const list = Object.fromEntries(Array.from({ length }, (_, index) => [`v${index}`, chunk[index] ?? null]));
    const placeholders = Object.keys(list).map((name) => `:${name}`);
    const among: Among = (column) => `${column} IN (${placeholders.join(", ")})`;
    rows.push(await session.query<Row>(sql(among), { ...binds, ...list }));
  }
  return rows.flat();
}
