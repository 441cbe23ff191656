import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    projects: [
      { test: { name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/external/**"], testTimeout: 120_000 } },
      // These need Debian packages, or the public instances in the folder that UCMC_INSTANCES names.
      { test: { name: "external", include: ["test/external/**/*.test.ts"], testTimeout: 400_000 } },
    ],
  },
});
