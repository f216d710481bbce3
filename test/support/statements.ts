/** Version `n` of a view. */
export const view = (n: number, name = "v") => `CREATE OR REPLACE VIEW ${name} AS SELECT ${n} AS n FROM dual;\n`;

/** Claims a branch for whoever runs it. */
export const use = (branch: string) => `BEGIN orascribe.use_branch('${branch}'); END;\n/\n`;
