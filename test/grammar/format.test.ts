import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { format } from "../../grammar/format.js";
import { parse } from "../../grammar/parser.js";
import { root, scratch, ucmc } from "../support/cli.js";
import { seeded } from "../support/instances.js";
import { mutated } from "../support/mutate.js";

const formatted = (text) => format(parse("f", text));
const files = ["stdlib", "examples"].flatMap((folder) =>
  readdirSync(join(root, folder))
    .filter((name) => name.endsWith(".ucm"))
    .map((name) => join(folder, name)),
);
const { file } = scratch();

it("sets spacing, indentation and blank lines, and keeps comments", () => {
  const messy = `\n\n// top\ncomponent  A . B{\n\n/// Doc.\nfor g in ThermalUnit,t in 1 .. T{var x [g,t] :USD / MW in 0..inf   // why\n\n\n
constraint c[g,t]:\nx[g,t]*2 MW\n<=- 1 USD*( 3-t )\n// last\n}}  model M{ }`;
  expect(formatted(messy)).toBe(`// top
component A.B {
  /// Doc.
  for g in ThermalUnit, t in 1..T {
    var x[g, t]: USD/MW in 0 .. inf // why

    constraint c[g, t]:
      x[g, t] * 2 MW
        <= -1 USD * (3 - t)
    // last
  }
}
model M {}
`);
  expect(formatted("let a=1\r\nlet b=2")).toBe("let a = 1\r\nlet b = 2\r\n");
});

it("keeps the tree and the comments of any text that parses, and is idempotent", () => {
  const corpus = files.map((path) => readFileSync(join(root, path), "utf8"));
  const meaning = ({ statements, comments }) =>
    JSON.stringify([statements, comments.map(({ text }) => text.trimEnd())], (key, value) =>
      /span$/i.test(key) ? undefined : value,
    );
  let tried = 0;
  for (let seed = 0; seed < 1500; seed++) {
    const { chance, pick } = seeded(seed);
    const text = (seed % 2 ? mutated(corpus, seed) : pick(corpus)).replace(/ +/g, (space) =>
      chance(0.01) ? pick(["  ", "\t", "\n", " // note\n"]) : space,
    );
    const once = formatted(text);
    if (once === undefined) continue;
    tried++;
    expect(meaning(parse("f", once)), `seed ${seed}`).toBe(meaning(parse("f", text)));
    expect(formatted(once), `seed ${seed}`).toBe(once);
  }
  expect(tried).toBeGreaterThan(200);
});

it("passes the standard library and the examples, and leaves a broken file alone", async () => {
  expect(await ucmc(["fmt", "--check", ...files])).toMatchObject({ code: 0, text: "" });
  const [loose, broken] = [file("loose.ucm", "let a=1"), file("broken.ucm", "let  a=")];
  expect((await ucmc(["fmt", "--check", loose])).code).toBe(1);
  expect((await ucmc(["fmt", loose, broken])).code).toBe(2);
  expect([loose, broken].map((path) => readFileSync(path, "utf8"))).toEqual(["let a = 1\n", "let  a="]);
});
