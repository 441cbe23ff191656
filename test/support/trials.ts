import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { root, ucmc, ucmcJson } from "./cli.js";
import { near } from "./near.js";

const folder = join(root, "test", "trials");

/** Each trial's name and what it must give. Those that name a benchmark need the public instances. */
export function trials({ needsInstances }) {
  return Object.entries(JSON.parse(readFileSync(join(folder, "expected.json"), "utf8"))).filter(
    ([, { run }]) => run.some((command) => command.includes("or-lib/")) === needsInstances,
  );
}

/** Runs a trial's commands in a copy of its folder, and checks the last. */
export async function checkTrial(name, { run, like, methods = [undefined], ...expected }, cwd) {
  cpSync(join(folder, name), cwd, { recursive: true });
  for (const method of methods) {
    const argsOf = (command) => [...command.split(" "), ...(method ? ["--method", method] : [])];
    for (const command of run.slice(0, -1)) await ucmc(argsOf(command), { cwd });
    const last = await ucmcJson(argsOf(run.at(-1)), { cwd });
    expect([expected.exit].flat(), last.text).toContain(last.code);
    if ("objective" in expected) expect(last.objective).toBeCloseTo(expected.objective, 2);
    if (expected.clean) expect(last.departures).toEqual([]);
    for (const word of expected.mentions ?? []) expect(last.text).toContain(word);
    for (const [path, value] of expected.values ?? []) {
      const found = path.reduce((part, key) => part?.[key], JSON.parse(readFileSync(join(cwd, "out.json"), "utf8")));
      expect(found, path.join(", ")).toEqual(Array.isArray(value) ? near(value, 2) : expect.closeTo(value, 2));
    }
    if (!like) continue;
    const twin = await ucmcJson(argsOf(like), { cwd });
    expect(last.bound).toBeLessThanOrEqual(twin.objective * (1 + 1e-9));
    expect(twin.bound).toBeLessThanOrEqual(last.objective * (1 + 1e-9));
  }
}
