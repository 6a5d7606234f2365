import { defineConfig } from "vitest/config";

const shared = {
  env: { AWS_EC2_METADATA_DISABLED: "true" },
  // Only there to end a hung test: no test measures speed.
  testTimeout: 180_000,
  hookTimeout: 300_000,
};

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...shared,
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/cluster/**", "test/chaos/**", "test/browser/**", "test/package/**"],
        },
      },
      {
        test: {
          ...shared,
          name: "cluster",
          include: ["test/cluster/**/*.test.ts", "test/chaos/*.test.ts"],
          fileParallelism: false,
          globalSetup: "test/support/kafka-setup.ts",
        },
      },
      {
        test: {
          ...shared,
          name: "browser",
          include: ["test/browser/**/*.test.ts"],
          fileParallelism: false,
          expect: { poll: { timeout: 60_000 } },
        },
      },
      {
        test: {
          ...shared,
          name: "chaos",
          include: ["test/chaos/*.test.ts"],
          fileParallelism: false,
          env: { ...shared.env, CHAOS_KILLS: process.env.CHAOS_KILLS ?? "100" },
        },
      },
      { test: { ...shared, name: "package", include: ["test/package/*.test.ts"], testTimeout: 400_000 } },
      { test: { ...shared, name: "record", include: ["test/releases/record.ts"] } },
    ],
  },
});
