import { existsSync, readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { UcmcError } from "../../runtime/index.js";
import { readSolution } from "../../runtime/solution/read.js";
import { writeFile } from "../../runtime/support/files/write.js";
import { fiveBus, program, scratch, start, ucmc } from "../support/cli.js";
import { build, instanceOf, seeded, system, unit } from "../support/instances.js";

const { file, folder } = scratch();

it("writes tidy CSV in which no name is a formula", async () => {
  const instance = file("odd.json", system([10], { '=SUM(1,"2")': unit(0, 50, 10) }));
  await ucmc(["solve", instance, "-o", file("odd-solution.json")]);
  await ucmc(["report", instance, "--solution", file("odd-solution.json"), "--csv", file("odd.csv")]);
  expect(readFileSync(file("odd.csv"), "utf8").split("\n").slice(0, 2)).toEqual([
    "scenario,quantity,group,name,step,value",
    `s1,Thermal production (MW),,"'=SUM(1,""2"")",1,10`,
  ]);
});

it("writes a starter that solves, and never over other files", async () => {
  await ucmc(["init", file("study")]);
  expect((await ucmc(["solve", "model.ucm", "instance.json"], { cwd: file("study") })).code).toBe(0);
  expect(await ucmc(["init", file("study")])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("exists already"),
  });
});

describe("writing", () => {
  it("leaves the previous file whole until the new one is", () => {
    const path = file("kept.json", "before");
    const halfway = (write) => {
      write(Buffer.from("half"));
      // What a kill at this moment would leave.
      expect(readFileSync(path, "utf8")).toBe("before");
      throw new Error("the disk is full");
    };
    expect(() => writeFile(path, halfway)).toThrow("the disk is full");
    expect([readFileSync(path, "utf8"), readdirSync(folder).filter((name) => name.endsWith(".part"))]).toEqual([
      "before",
      [],
    ]);
  });

  it.runIf(existsSync("/dev/full"))("says that the disk is full", async () => {
    expect(await ucmc(["solve", fiveBus, "-o", "/dev/full"])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/cannot write.*(full|space)[^\n]*\n$/),
    });
  });

  it("goes on when the reader of its output has left", async () => {
    const { child, done } = start(process.execPath, [program, "solve", fiveBus, "-o", file("piped.json")]);
    child.stdout.destroy();
    expect([(await done).code, existsSync(file("piped.json"))]).toEqual([0, true]);
  });

  it.each(["-o", "--csv", "--report"])("refuses an unwritable %s before it reads the instance", async (flag) => {
    expect(await ucmc(["solve", file("broken.json", "{"), flag, file("nowhere/out")])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^error\[unwritable\]/),
    });
  });
});

it("reads or clearly refuses damaged instances and solutions", async () => {
  await ucmc(["solve", fiveBus, "-o", file("good.json")]);
  const [instanceText, solutionText] = [fiveBus, file("good.json")].map((path) => readFileSync(path, "utf8"));
  const instance = instanceOf(instanceText);
  const { whole, pick } = seeded(1);
  const pieces = [
    "",
    "null",
    "true",
    "[]",
    "{}",
    "[[1]]",
    '""',
    '"__proto__"',
    "-1",
    "0",
    "0.5",
    "1e999",
    "1e15",
    "NaN",
    ",",
    "]",
    "{",
    '"',
    "/*",
    "\u0000",
  ];
  const damaged = (text) => {
    const tokens = text.match(/"[^"]*"|[\w.-]+|\S/g);
    for (let left = whole(1, 2); left > 0; left--)
      tokens[whole(0, tokens.length - 1)] = pick([pick(pieces), pick(tokens)]);
    return tokens.join(" ");
  };
  const outcomes = new Set();
  for (let round = 0; round < 1200; round++) {
    try {
      if (round % 3) build(damaged(instanceText));
      else readSolution(file("damaged.json", damaged(solutionText)), instance);
      outcomes.add("read");
    } catch (error) {
      outcomes.add(error instanceof UcmcError ? "refused" : error.stack);
    }
  }
  expect([...outcomes].sort()).toEqual(["read", "refused"]);
});
