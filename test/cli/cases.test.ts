import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { root, ucmc, ucmcJson } from "../support/cli.js";

const cases = JSON.parse(readFileSync(join(root, "test/cases/expected.json"), "utf8"));

it.each(Object.entries(cases))("%s", async (name, { exit, objective, mentions = [], why }) => {
  const args = ["solve", join("test", "cases", `${name}.json`), "--gap", "0"];
  const run = objective === undefined ? await ucmc(args) : await ucmcJson(args);
  expect([exit].flat(), why).toContain(run.code);
  if (objective !== undefined) expect(run.objective, why).toBeCloseTo(objective);
  for (const word of mentions) expect(run.text.replaceAll(`${name}.json`, "")).toContain(word);
});
