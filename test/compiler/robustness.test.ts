import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { analyzeSource, compileModel, libraryFiles } from "../../runtime/model/model.js";
import { mutated } from "../support/mutate.js";

const corpus = libraryFiles().map((file) => readFileSync(file, "utf8"));

it("checks cut and mutated text without a throw, and keeps its findings inside the file", () => {
  for (let seed = 0; seed < 400; seed++) {
    const text = mutated(corpus, seed);
    for (const { labels, message } of analyzeSource({ text }).diagnostics) {
      const { file, start, end } = labels[0]?.span ?? { file: "" };
      expect(message).not.toMatch(/undefined|Expecting|token/);
      if (file.endsWith("model.ucm"))
        expect(0 <= start && start <= end && end <= text.length, `seed ${seed}: ${message}`).toBe(true);
    }
  }
});

it("refuses a very long chain of definitions without overflowing the stack", () => {
  const text = Array.from({ length: 5000 }, (_, at) => `let a${at} = a${at + 1} + 1`).join("\n") + "\nlet a5000 = 1";
  expect(analyzeSource({ text }).diagnostics[0].code).toBe("too-complex");
});

it("keeps what one program adds to the standard library out of the next", () => {
  const codes = (text) => analyzeSource({ text }).diagnostics.map(({ code }) => code);
  const [field, parameter] = ['extend Bus { height: number from "Height" }', 'parameter tax: USD from "Tax"'];
  const uses = "for b in Bus { let high[b] = b.height }\nlet twice = 2 * tax";
  expect(codes(`${field}\n${parameter}\n${uses}`)).toEqual([]);
  expect(codes(uses)).toEqual(["unknown-name", "unknown-name"]);
  expect(JSON.stringify(compileModel().ir.entities)).not.toMatch(/Height|Tax/);
});
