import type { Expr } from "../../../compiler/ir.js";
import { dataCode, expectationCode } from "./data.js";
import { referenceCode } from "./definitions.js";
import { loopCode } from "./loops.js";
import type { Writer } from "./writer.js";

/** Statements that add `factor` times `expr` to `terms`. `factor` is a name or a number, with any signs. */
export function linearCode(w: Writer, expr: Expr, factor: string): string {
  if (!expr.linear)
    return expr.kind === "number" && expr.value === 0 ? "" : `terms.constant += ${factor} * ${dataCode(w, expr)};`;
  const negated = `(-${factor})`;
  switch (expr.kind) {
    case "ref":
      return `${referenceCode(w, expr, factor)};`;
    case "otherCosts": {
      const { owner } = w;
      return `${w.link(`costs ${owner}`, (target) => (by: number) => target.addOtherCosts(owner, by))}(${factor});`;
    }
    case "expected":
      return `${expectationCode(w, expr, factor, `${linearCode(w, expr.of, "weight")} return 0;`)};`;
    case "unary":
      return linearCode(w, expr.operand, negated);
    case "binary": {
      const { op, left, right } = expr;
      if (op === "+" || op === "-")
        return linearCode(w, left, factor) + linearCode(w, right, op === "+" ? factor : negated);
      const [variable, data] = left.linear ? [left, right] : [right, left];
      const scaled = w.fresh();
      return `{ const ${scaled} = ${factor} ${op === "*" ? "*" : "/"} ${dataCode(w, data)}; ${linearCode(w, variable, scaled)} }\n`;
    }
    case "if":
      return `if (${dataCode(w, expr.condition)}) { ${linearCode(w, expr.then, factor)} } else { ${linearCode(w, expr.else, factor)} }\n`;
    case "aggregate":
      return `{ ${loopCode(w, expr.clauses, expr.span, () => linearCode(w, expr.body, factor))} }\n`;
    default:
      throw new Error(`a ${expr.kind} cannot hold variables`);
  }
}
