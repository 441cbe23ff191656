import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { parse } from "../../grammar/parser.js";
import { libraryFiles } from "../../runtime/model/model.js";
import { mutated } from "../support/mutate.js";

const corpus = libraryFiles().map((file) => readFileSync(file, "utf8"));

it("gives the tree of a fresh parse after any run of edits, and after undoing them", () => {
  for (let seed = 0; seed < 150; seed++) {
    const original = corpus[seed % corpus.length] + corpus[(7 * seed) % corpus.length];
    let tree = parse("a.ucm", original);
    for (let edit = 0; edit < 4; edit++) {
      const text = edit < 3 ? mutated([tree.text], 4 * seed + edit) : original;
      tree = parse("a.ucm", text, tree);
      expect(JSON.stringify(tree), `seed ${seed}, edit ${edit}`).toBe(JSON.stringify(parse("a.ucm", text)));
    }
  }
});

it("keeps the statements well before an edit, inside the edited block too, and leaves the earlier tree whole", () => {
  const text = `component A {\n${"  let a = 1 + 2\n".repeat(100)}  let b = 1\n  let c = 2\n}`;
  const earlier = parse("a.ucm", text);
  const { statements } = parse("a.ucm", text.replace("b = 1", "b = 100"), earlier);
  expect(statements[0].body[0]).toBe(earlier.statements[0].body[0]);
  expect(statements[0].body.at(-1).span.start).toBe(text.indexOf("let c") + 2);
  expect(earlier).toEqual(parse("a.ucm", text));
});

it.each([
  ["let a = 1\nlet b = 2", "let a = 1\n+ 3\nlet b = 2"],
  ["/// Old.\nlet a = 1", "/// New.\nlet a = 1"],
  ["let a = 1\nlet b = 2", "let a = 1\n// let b = 2"],
  ['entity A from "A" {\n  x: MW from "x"\n}', 'component A {\n  x: MW from "x"\n}'],
  ["component A {\n  let a = 1\n}\nmodel B {}", "component A {\n  let a = 1\n\nmodel B {}"],
  ["if a {\n  let b = 1\n}", `${"if a {\n".repeat(50)}  let b = 1\n}`],
])("reads %j again where an edit beside it changes its meaning", (before, after) => {
  expect(parse("a.ucm", after, parse("a.ucm", before))).toEqual(parse("a.ucm", after));
});
