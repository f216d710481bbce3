import { quoteName } from "../../sql/names.js";
import { queryAmong } from "../in-list.js";
import { editionWord, fullName, type ReadScope, type Texts, textsOf, type Wanted } from "./reader.js";

interface SynonymRow {
  readonly name: string;
  readonly table_owner: string | null;
  readonly table_name: string;
  readonly db_link: string | null;
}

export async function readSynonyms(scope: ReadScope, wanted: Wanted): Promise<Texts> {
  const { session, views, owner } = scope;
  const rows = await queryAmong<SynonymRow>(
    session,
    wanted.names,
    (among) => `
      SELECT synonym_name AS name, table_owner, table_name, db_link FROM ${views}_synonyms
      WHERE owner = :owner AND ${among("synonym_name")}`,
    { owner },
  );
  return textsOf(scope, rows, (row) => [
    `CREATE OR REPLACE ${editionWord(wanted, row.name)}SYNONYM ${fullName(owner, row.name)} FOR ${targetOf(row)}`,
  ]);
}

function targetOf({ table_owner, table_name, db_link }: SynonymRow): string {
  const target = table_owner === null ? quoteName(table_name) : fullName(table_owner, table_name);
  return db_link === null ? target : `${target}@${quoteName(db_link)}`;
}
