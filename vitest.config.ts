import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    // The default leaves one core idle, which is half of a small machine.
    maxWorkers: "100%",
    projects: [
      {
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/external/**"],
          testTimeout: 120_000,
          // Files share a process, so that the sources and HiGHS are loaded and compiled once.
          isolate: false,
          // As in `warmUp`: only the hot parts of HiGHS are worth optimising.
          execArgv: ["--wasm-tiering-budget=250000000"],
        },
      },
      // These need Debian packages, or the public instances in the folder that UCMC_INSTANCES names.
      { test: { name: "external", include: ["test/external/**/*.test.ts"], testTimeout: 400_000 } },
    ],
  },
});
