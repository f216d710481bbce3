import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

const DIST = fileURLToPath(new URL("./dist/", import.meta.url));
// These replace the driver, which works only in code that Vite loads, and holds for a whole process.
const MOCKING = ["test/oracle/client.test.ts", "test/oracle/login.test.ts"];
// The grammar sets a flag of V8, which holds for a whole process too.
const GRAMMAR = ["test/grammar/product-sql.test.ts"];
const SHORT_BUT_SLOW = /e2e\/(cost|resilience-replicas)\.test\.ts$/;

/** In a fresh clone Vitest starts the largest files first, and the run would end by waiting for these. */
class SlowFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => (SHORT_BUT_SLOW.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => a.project.name.localeCompare(b.project.name) || rank(a) - rank(b));
  }
}

/** Tests that get the built modules for their imports from src/: Node loads and runs those faster than Vite does. */
function onBuiltCode(test) {
  return {
    extends: true,
    resolve: { alias: [{ find: /^(\.\.\/)+src\//, replacement: DIST }] },
    test: { ...test, server: { deps: { external: [/\/dist\//] } } },
  };
}

export default defineConfig({
  test: {
    // Limits for a hang, not measures of speed: tests wait on conditions.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 45_000, interval: 100 } },
    unstubEnvs: true,
    restoreMocks: true,
    // Tests wait for much of their time. Those that share one real database use the same accounts.
    maxWorkers: process.env.ORASCRIBE_TEST_DISPOSABLE ? 1 : 4,
    sequence: { sequencer: SlowFirst },
    projects: [
      // Loading the product anew for each file would take longer than most files' tests.
      onBuiltCode({
        name: "shared",
        include: ["test/**/*.test.ts"],
        exclude: [...MOCKING, ...GRAMMAR],
        isolate: false,
      }),
      onBuiltCode({ name: "grammar", include: GRAMMAR }),
      { extends: true, test: { name: "mocking", include: MOCKING } },
    ],
    globalSetup: "test/support/global-setup.ts",
  },
});
