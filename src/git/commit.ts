/** The committer's name by which orascribe knows its own commits from people's. */
export const COMMITTER_NAME = "orascribe";

/** The trailer that carries the GUID of each journal row in a commit. */
export const CHANGE_TRAILER = "Orascribe-Change";

export interface Signature {
  readonly name: string;
  readonly email: string;
  readonly when: Date;
}

export interface Commit {
  readonly id: string;
  readonly tree: string;
  readonly parents: string[];
  readonly message: string;
  readonly author: Signature;
  readonly committer: Signature;
}

/** Paths start at the top of the repository and use `/`. A `link` names a blob that the repository already has. */
export type FileChange =
  | { readonly kind: "write"; readonly path: string; readonly content: string | Uint8Array }
  | { readonly kind: "link"; readonly path: string; readonly blob: string }
  | { readonly kind: "delete"; readonly path: string };

export interface CommitDraft {
  /** Of two changes to one path the later counts. */
  readonly changes: readonly FileChange[];
  readonly message: string;
  readonly author: Signature;
  readonly committer: Signature;
  readonly allowEmpty?: boolean;
}

/** A person's version of a file that was left in the work tree, though the branch now has another. */
export interface KeptFile {
  readonly path: string;
  readonly reason: "edited" | "staged" | "untracked";
}

export interface Appended {
  readonly commits: string[];
  readonly kept: KeptFile[];
}

export function subjectOf({ message }: Pick<Commit, "message">): string {
  return message.split("\n", 1)[0] ?? "";
}
