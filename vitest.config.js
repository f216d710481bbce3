import { defineConfig } from "vitest/config";

const ALONE = [
  // These replace the driver or choose its mode, which holds for a whole process.
  "test/oracle/client.test.ts",
  "test/oracle/login.test.ts",
  // The grammar leaves gigabytes on the heap, which would slow every later test.
  "test/grammar/product-sql.test.ts",
];

export default defineConfig({
  test: {
    // Limits for a hang, not measures of speed: tests wait on conditions.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 45_000, interval: 50 } },
    globalSetup: "test/support/global-setup.ts",
    unstubEnvs: true,
    restoreMocks: true,
    // Tests wait for much of their time. Those that share one real database use the same accounts.
    maxWorkers: process.env.ORASCRIBE_TEST_DISPOSABLE ? 1 : 4,
    projects: [
      // Loading the product anew for each file would take longer than most files' tests.
      { extends: true, test: { name: "shared", include: ["test/**/*.test.ts"], exclude: ALONE, isolate: false } },
      { extends: true, test: { name: "alone", include: ALONE } },
    ],
  },
});
