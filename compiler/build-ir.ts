import type { Span } from "../grammar/source.js";
import type { Binder, Expr, ExprOf, FunctionName } from "./ir.js";

export interface Builder {
  number(value: number): Expr;
  index(binder: Binder): Expr;
  call(name: FunctionName, ...args: Expr[]): Expr;
  binary(op: ExprOf<"binary">["op"], left: Expr, right: Expr): Expr;
}

/** Makes the expressions that a shorthand stands for, all at its place in the source. */
export function builder(span: Span): Builder {
  return {
    number: (value) => ({ kind: "number", value, span }),
    index: (binder) => ({ kind: "binder", binder, span }),
    call: (name, ...args) => ({ kind: "call", name, args, span }),
    binary: (op, left, right) => ({
      kind: "binary",
      op,
      left,
      right,
      span,
      ...((left.linear || right.linear) && { linear: true }),
    }),
  };
}
