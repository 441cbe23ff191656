import { didYouMean, type Span } from "../../../compiler/index.js";
import type { Expr, ExprOf } from "../../../compiler/ir.js";
import { freeBinders } from "../../../compiler/walk.js";
import { exactHours } from "../../data/instance/data.js";
import { referenceCode } from "./definitions.js";
import { columnLink, fieldCode } from "./fields.js";
import { linearCode } from "./linear.js";
import { containsCode, loopCode } from "./loops.js";
import { nameOf, type Writer } from "./writer.js";

const operators = new Map([
  ...["+", "-", "*", "/", "<", "<=", ">", ">="].map((op) => [op, op] as const),
  ...Object.entries({ "==": "===", "!=": "!==", and: "&&", or: "||" }),
]);

const functions = new Map(
  Object.entries({
    min: "Math.min",
    max: "Math.max",
    abs: "Math.abs",
    floor: "roundDown",
    ceil: "roundUp",
    sqrt: "Math.sqrt",
    power: "Math.pow",
  }),
);

export function memberCode(w: Writer, entity: string, name: string, span: Span): string {
  const member = w.link(`member ${entity} ${name}`, ({ data }) => data.table(entity).index.get(name) ?? -1);
  const site = w.site(span, (data) => {
    const { noun, names } = data.table(entity);
    return [`there is no ${noun} ${JSON.stringify(name)}`, didYouMean(name, names) ?? []].flat().join("; ");
  });
  return `(${member} < 0 ? fail(${site}) : ${member})`;
}

/** A comparison with NaN would be false without a word, so what may be NaN is checked first. */
export function definedCode(w: Writer, expr: Expr): string {
  if (["number", "infinity", "binder", "horizon", "field", "text", "member", "length", "name"].includes(expr.kind))
    return dataCode(w, expr);
  return `defined(${w.site(expr.span, () => "this is not a number, as with 0 / 0 or inf - inf")}, ${dataCode(w, expr)})`;
}

/** Hoists code into a function of the indices that `expr` uses from outside, and calls that. */
function hoisted(w: Writer, expr: Expr, body: () => string): string {
  const params = freeBinders(expr).map(nameOf).join(", ");
  return `${w.function(w.fresh(), (name) => `function ${name}(${params}) { ${body()} }`)}(${params})`;
}

/** A sum this small beside its parts is rounding, as in `0.3 - 0.1 - 0.2`, and scaling would take it for a number. */
const CANCELLED = 1e-12;

function plusFunction(w: Writer): string {
  return w.function(
    "plus",
    (name) => `function ${name}(a, b) {
      const sum = a + b, size = Math.abs(sum);
      return size < 0.5 && size < ${CANCELLED} * Math.abs(a) ? 0 : sum;
    }`,
  );
}

function aggregateCode(w: Writer, expr: ExprOf<"aggregate">): string {
  const [start, step] = {
    sum: ["0", (value: string) => `result = ${plusFunction(w)}(result, ${value});`] as const,
    min: ["Infinity", (value: string) => `result = Math.min(result, ${value});`] as const,
    max: ["-Infinity", (value: string) => `result = Math.max(result, ${value});`] as const,
    any: ["false", (value: string) => `if (${value}) return true;`] as const,
    all: ["true", (value: string) => `if (!${value}) return false;`] as const,
  }[expr.op];
  const loop = (): string => loopCode(w, expr.clauses, expr.span, () => step(dataCode(w, expr.body)));
  return hoisted(w, expr, () => `let result = ${start}; ${loop()} return result;`);
}

/** A call that runs `body` in every scenario, with `factor` times its probability. It gives the sum of what those give. */
export function expectationCode(w: Writer, expr: ExprOf<"expected">, factor: string, body: string): string {
  const params = freeBinders(expr).map(nameOf).join(", ");
  const name = w.fresh();
  const position = w.functions.push(`function ${name}(weight, ${params}) { ${body} }`);
  w.functions.push(`offer(${position}, ${name});`);
  return `expectation(${position}, ${expr.linear === true}, ${factor}, [${params}])`;
}

/** A JavaScript expression for data. */
export function dataCode(w: Writer, expr: Expr): string {
  switch (expr.kind) {
    case "number":
      return `(${Number(expr.value)})`;
    case "infinity":
      return "Infinity";
    case "bool":
      return expr.value ? "true" : "false";
    case "text":
      return w.link(`text ${expr.value}`, () => expr.value);
    case "binder":
      return nameOf(expr.binder);
    case "horizon":
      return "T";
    case "stepLength":
      return "H";
    case "member":
      return memberCode(w, expr.entity, expr.name, expr.span);
    case "field":
    case "given":
      return fieldCode(w, expr);
    case "length": {
      const [first, member] = [columnLink(w, expr, "first"), dataCode(w, expr.of)];
      return `(${first}[${member} + 1] - ${first}[${member}])`;
    }
    case "contains":
      return hoisted(
        w,
        expr,
        () => `const element = ${dataCode(w, expr.element)}; return ${containsCode(w, "element", expr.domain)};`,
      );
    case "ref":
      return referenceCode(w, expr);
    case "probability":
      return w.link("probability", ({ data }) => data.probability);
    case "expected":
      return expectationCode(w, expr, "1", `return weight * ${dataCode(w, expr.of)};`);
    case "value":
      return `valueOf(() => { ${linearCode(w, expr.of, "1")} })`;
    case "name":
      return `${w.link(`names ${expr.entity}`, ({ data }) => data.table(expr.entity).names)}[${dataCode(w, expr.of)}]`;
    case "uses":
      return String(w.ir.components.some(({ name }) => name === expr.component));
    case "price": {
      const price = w.link(
        `price ${expr.name}`,
        (target) => (key: number[]) => target.price(expr.name, expr.indexTypes, key),
      );
      return `${price}([${expr.args.map((arg) => dataCode(w, arg)).join(", ")}])`;
    }
    case "unary":
      return `(${expr.op === "not" ? "!" : "-"}${dataCode(w, expr.operand)})`;
    case "binary": {
      const isIndex = expr.left.kind === "binder" || expr.right.kind === "binder";
      if ((expr.op === "+" || expr.op === "-") && !isIndex)
        return `${plusFunction(w)}(${dataCode(w, expr.left)}, ${expr.op}${dataCode(w, expr.right)})`;
      const operand = /[<>=]/.test(expr.op) ? definedCode : dataCode;
      return `(${operand(w, expr.left)} ${operators.get(expr.op)} ${operand(w, expr.right)})`;
    }
    case "call": {
      if (expr.name === "in_steps")
        return `roundUp(${w.link("exact hours", () => exactHours)}(${definedCode(w, expr.args[0])}) / H)`;
      if (expr.name === "mod") {
        const mod = w.function(
          "mod",
          (name) => `function ${name}(a, b) { return ${plusFunction(w)}(a, -b * roundDown(a / b)); }`,
        );
        return `${mod}(${expr.args.map((arg) => dataCode(w, arg)).join(", ")})`;
      }
      const argument = expr.name === "floor" || expr.name === "ceil" ? definedCode : dataCode;
      return `${functions.get(expr.name)}(${expr.args.map((arg) => argument(w, arg)).join(", ")})`;
    }
    case "if":
      return `(${dataCode(w, expr.condition)} ? ${dataCode(w, expr.then)} : ${dataCode(w, expr.else)})`;
    case "aggregate":
      return aggregateCode(w, expr);
    case "otherCosts":
      throw new Error("other_costs is not data");
  }
}
