import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Makes the folder for what outlives a test, and removes it after the run. */
export default function setUp(project) {
  const folder = mkdtempSync(join(tmpdir(), "orascribe-tests-"));
  project.provide("sharedFolder", folder);
  return () => rmSync(folder, { recursive: true, force: true });
}
