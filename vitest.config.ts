import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    // The default leaves one core idle, which is half of a small machine.
    maxWorkers: "100%",
    projects: [
      { test: { name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/external/**"], testTimeout: 120_000 } },
      // These need Debian packages, or the public instances in the folder that UCMC_INSTANCES names.
      { test: { name: "external", include: ["test/external/**/*.test.ts"], testTimeout: 400_000 } },
    ],
  },
});
