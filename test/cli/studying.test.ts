import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { scratch, ucmc } from "../support/cli.js";
import { system, unit } from "../support/instances.js";
import { near } from "../support/near.js";

const { file } = scratch();
const emissions = ["examples/emissions.ucm", "examples/emissions.json"];
const table = (path) => {
  const [head, ...rows] = readFileSync(path, "utf8")
    .trim()
    .split(/\r?\n/)
    .map((row) => row.split(","));
  return rows.map((row) => Object.fromEntries(head.map((name, at) => [name, row[at]])));
};

describe("a sweep", () => {
  it("runs over a range of the file's own option", async () => {
    const run = await ucmc([
      "compare",
      ...emissions,
      "--set",
      "cap=250..350 by 50",
      "--gap",
      "0",
      "--csv",
      file("caps.csv"),
    ]);
    expect(run.code, run.text).toBe(0);
    // Each tonne below 370 costs 30.
    expect(
      table(file("caps.csv"))
        .filter(({ cap }) => cap)
        .map(({ cap, cost }) => [+cap, +cost]),
    ).toEqual([250, 300, 350].map((cap) => near([cap, 7400 + 30 * (370 - cap)])));
  });

  it("runs over a parameter", async () => {
    const short = file("short.json", system([120], { g: unit(0, 100, 10) }));
    await ucmc(["compare", short, "--set", "balance_penalty=100,300", "--csv", file("penalties.csv")]);
    expect(table(file("penalties.csv")).map(({ cost }) => +cost)).toEqual(near([3000, 7000]));
  });

  it("names what is not known", async () => {
    const run = await ucmc(["compare", ...emissions, "--set", "cab=1,2"]);
    expect(run).toMatchObject({ code: 2, stderr: expect.stringContaining('"cap"?') });
  });
});

describe("explain", () => {
  const model = file(
    "m.ucm",
    `model M extends Default {
    let made = sum(t in Time: production["cheap", t])
    constraint cap: made <= 70 MW
    constraint roomy: made <= 95 MW
    cost levy: 2 USD/MW * made
  }`,
  );
  const instance = file("i.json", system([40, 50], { cheap: unit(0, 100, 10), dear: unit(0, 100, 50) }));
  const explain = async (...words) => (await ucmc(["explain", model, instance, ...words])).text;

  it("writes out a let and a cost", async () => {
    expect(await explain("made")).toContain("prod_above[cheap,1] + prod_above[cheap,2]");
    expect(await explain("levy")).toContain("2 prod_above[cheap,1] + 2 prod_above[cheap,2]");
  });

  it("gives values, slack and price at a solution", async () => {
    await ucmc(["solve", model, instance, "-o", file("s.json")]);
    const at = (name) => explain(name, "--solution", file("s.json"));
    expect(await at("made")).toMatch(/value\D+70\b/i);
    expect(await at("levy")).toMatch(/value\D+140\b/i);
    expect(await at("roomy")).toMatch(/slack\D+25\b/i);
    expect(await at("cap")).toMatch(/price\D+38\b/i);
  });
});
