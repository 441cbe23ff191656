import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { ucmc, ucmcJson } from "./cli.js";
import { optimum } from "./instances.js";

/** Solves, and has the independent validator accept the schedule at the same cost. */
export async function solved(instance, use = []) {
  const result = await optimum(instance, { use });
  expect(result).toMatchObject({
    status: "optimal",
    validation: { violations: [], objective: expect.closeTo(result.objective) },
  });
  return result;
}

/** The kinds of fault that the validator finds in a solution after `spoil`. */
export async function faultsAfter(file, instance, spoil, flags = []) {
  await ucmc(["solve", file("case.json", instance), "-o", file("good.json"), "--gap", "0", ...flags]);
  const solution = JSON.parse(readFileSync(file("good.json"), "utf8"));
  spoil(solution);
  const run = await ucmcJson(["validate", file("case.json"), "--solution", file("bad.json", solution), ...flags]);
  expect(run.code, run.text).toBe(1);
  return run.violations.map(({ message }) => message).join("\n");
}
