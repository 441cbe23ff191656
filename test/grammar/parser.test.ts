import { describe, expect, it } from "vitest";
import { parse } from "../../grammar/parser.js";
import { expectDiagnostics } from "../support/carets.js";

function shape(expr) {
  if (expr.kind === "binary") return `(${shape(expr.left)} ${expr.op} ${shape(expr.right)})`;
  if (expr.kind === "unary") return `(${expr.op} ${shape(expr.operand)})`;
  if (expr.kind === "compare") return `(${expr.operands.map(shape).join(" ? ")})`;
  if (expr.kind === "number") return [expr.value, ...(expr.unit?.factors.map(({ name }) => name.text) ?? [])].join("_");
  return expr.name.text;
}

describe("expressions", () => {
  it.each([
    ["a - b - c * d", "((a - b) - (c * d))"],
    ["-a * b", "((- a) * b)"],
    ["a or b and not c < d", "(a or (b and (not (c ? d))))"],
    ["a in 1..b + 1", "(a in (1 .. (b + 1)))"],
    ["5 USD/MW * a", "(5_USD_MW * a)"],
    ["5 USD / a", "(5_USD / a)"],
    ["1_000.5e1", "10005"],
  ])("reads %s", (text, expected) => {
    expect(shape(parse("f", `let x = ${text}`).statements[0].value)).toBe(expected);
  });

  it("does not take the next line's first word for a unit", () => {
    const { statements, diagnostics } = parse("f", "component C {\n let a = 1\n injection[b, t] += a\n}");
    expect(diagnostics).toEqual([]);
    expect(statements[0].body.map(({ kind }) => kind)).toEqual(["let", "add"]);
  });
});

describe("the tree", () => {
  it("keeps comments, documentation and spans", () => {
    const text = "// plain\n/// First.\n/// Second.\nlet a = 1 /// not for b\nlet b = 2";
    const { statements, comments } = parse("f", text);
    expect(comments.map((comment) => comment.text)).toEqual(["// plain", "/// First.", "/// Second.", "/// not for b"]);
    expect(statements.map(({ doc }) => doc)).toEqual(["First.\nSecond.", undefined]);
    expect(statements.map(({ span }) => text.slice(span.start, span.end))).toEqual(["let a = 1", "let b = 2"]);
  });
});

describe("recovery", () => {
  it("reports one error for each broken statement and checks the others", () => {
    expectDiagnostics(`
component C {
  for g in ThermalUnit, t in Time {
    constraint a[g, t]: is_on[g, t] + <= 1
    //                                ^^ syntax: expected an expression
    constraint b[g, t]: is_on[g, t] = 1
    //                              ^ syntax: \`==\` compares
    constraint c[g, t]: is_on[g, t] ≤ 1
    //                              ^ syntax: write \`<=\`
    constraint d[g, t]: is_onn[g, t] <= 1
    //                  ^^^^^^ unknown-name: did you mean \`is_on\`
    let e = g.
    //        ^ syntax: the name of a field
    var cost[g, t]: MW
    //  ^^^^ syntax: reserved word
  }
}`);
  });

  it("blames nothing inside a loop whose header is broken", () => {
    expectDiagnostics(`
component C {
  for g in ThermalUnit t in Time {
    //                 ^ syntax: expected \`{\`
    constraint a[g, t]: is_on[g, t - 1] <= 1
  }
}`);
  });

  it("reports a missing brace once, and reads on", () => {
    expectDiagnostics(`
component C {
  for g in ThermalUnit {
    //                 ^ syntax: never closed
    constraint a[g]: is_on[g, 1] <= 1
model M extends Default { use C }`);
  });

  it.each(["(", "-", "not ", "if a then ", "1 + ", "x[", "sum(i in "])(
    "refuses 20,000 of %j without overflowing the stack",
    (piece) => {
      expect(parse("f", `let x = ${piece.repeat(20_000)}1`).diagnostics).toHaveLength(1);
    },
  );
});
