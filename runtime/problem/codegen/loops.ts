import type { Span } from "../../../compiler/index.js";
import type { Binder, Clause, Domain, Expr, FieldRef } from "../../../compiler/ir.js";
import { bindersOf, conjuncts, isBinder, mentions } from "../../../compiler/walk.js";
import type { Column } from "../../data/instance/data.js";
import { transposed } from "../matrix/lp.js";
import { dataCode } from "./data.js";
import { columnLink, positionFunction } from "./fields.js";
import { nameOf, type Writer } from "./writer.js";

export function sizeLink(w: Writer, entity: string): string {
  return w.link(`size ${entity}`, ({ data }) => data.table(entity).size);
}

function rangeEnds(w: Writer, domain: Extract<Domain, { kind: "range" }>): [string, string] {
  const [from, to] = [dataCode(w, domain.from), dataCode(w, domain.to)];
  return domain.clipped ? [`Math.max(1, ${from})`, `Math.min(T, ${to})`] : [from, to];
}

/** Whether `element`, which must be a name, lies in `domain`. */
export function containsCode(w: Writer, element: string, domain: Domain): string {
  if (domain.kind === "entity") return "true";
  if (domain.kind === "members") return `(${positionFunction(w, domain)}(${dataCode(w, domain.of)}, ${element}) > 0)`;
  const [from, to] = domain.kind === "time" ? ["1", "T"] : rangeEnds(w, domain);
  return `(${element} >= ${from} && ${element} <= ${to})`;
}

/** A condition `g.bus == b` or `r in g.reserves` on the loop's own index, with the other side known before the loop. */
function findBackReference(w: Writer, binder: Binder, rest: Clause[]): { ref: FieldRef; target: Expr } | undefined {
  const inner = [binder, ...bindersOf(rest)];
  const isKnown = (expr: Expr): boolean =>
    expr.kind === "field"
      ? isPlainField(expr) && isKnown(expr.of)
      : expr.kind === "binder" && !inner.some((each) => mentions(expr, each));
  const isPlainField = (expr: Expr): boolean => {
    const field = expr.kind === "field" && !expr.item && !expr.step ? w.field(expr.entity, expr.field) : undefined;
    return field?.value.kind === "entity" && field.default?.value !== null;
  };
  for (const test of rest.flatMap((clause) => (clause.kind === "where" ? conjuncts(clause.condition) : []))) {
    if (
      test.kind === "contains" &&
      test.domain.kind === "members" &&
      isBinder(test.domain.of, binder) &&
      isKnown(test.element)
    ) {
      return { ref: test.domain, target: test.element };
    }
    if (test.kind !== "binary" || test.op !== "==") continue;
    for (const [side, target] of [
      [test.left, test.right],
      [test.right, test.left],
    ]) {
      if (side.kind === "field" && isPlainField(side) && isBinder(side.of, binder) && isKnown(target))
        return { ref: side, target };
    }
  }
  return undefined;
}

function referrers({ first, keys, field }: Column, size: (entity: string) => number): unknown {
  const targets = size(field.keyEntity ?? (field.value.kind === "entity" ? field.value.entity : ""));
  return transposed({ start: first, index: keys, value: new Float64Array(keys.length) }, targets);
}

export interface LoopOptions {
  /** Keep each index in `at`, so that an error can name it, and let a frame narrow its range. */
  traced?: boolean;
  /** Code for a value that an index is held at, unless that is NaN. */
  pin?(binder: Binder): string | undefined;
}

function loopHead(
  w: Writer,
  { binder, domain }: Extract<Clause, { kind: "for" }>,
  rest: Clause[],
  span: Span,
  pin?: string,
  isNarrowed = false,
): string {
  const [index, i, from, to] = [nameOf(binder), w.fresh(), w.fresh(), w.fresh()];
  const tooLong = w.site(span, (_, [first, last]) =>
    Math.abs(first) < 2 ** 31 && Math.abs(last) < 2 ** 31
      ? "the loops here take more turns than the limit allows"
      : `cannot loop from ${first} to ${last}`,
  );
  const over = (first: string, last: string, members?: string): string => {
    const held =
      pin && !members
        ? `if (!isNaN(${pin})) { ${from} = Math.max(${from}, ${pin}); ${to} = Math.min(${to}, ${pin}); }`
        : "";
    const narrowed =
      isNarrowed && binder.type.kind !== "entity"
        ? `if (isFramed) { const range = narrow(${binder.id | 0}); ${from} = Math.max(${from}, range[0]); ${to} = Math.min(${to}, range[1]); }`
        : "";
    const open = `let ${from} = ${first}, ${to} = ${last}; ${held} ${narrowed}
      if (${from} <= ${to}) spend(${tooLong}, ${from}, ${to}); else { ${from} = 1; ${to} = 0; }`;
    if (!members) return `${open} for (let ${index} = ${from} | 0; ${index} <= ${to}; ${index}++) {`;
    return `${open} for (let ${i} = ${from}; ${i} <= ${to}; ${i}++) { const ${index} = ${members}[${i}];
      ${pin ? `if (!isNaN(${pin}) && ${pin} !== ${index}) continue;` : ""}`;
  };
  if (domain.kind === "time") return over("1", "T");
  if (domain.kind === "range") return over(...rangeEnds(w, domain));
  if (domain.kind === "members") {
    const [first, owner] = [columnLink(w, domain, "first"), dataCode(w, domain.of)];
    return over(`${first}[${owner}]`, `${first}[${owner} + 1] - 1`, columnLink(w, domain, "keys"));
  }
  const back = findBackReference(w, binder, rest);
  if (!back) return over("0", `${sizeLink(w, domain.entity)} - 1`);
  const { entity, field } = back.ref;
  const inverse = w.link(`referrers ${entity} ${field}`, ({ data }) =>
    referrers(data.table(entity).column(field), (target) => data.table(target).size),
  );
  const target = dataCode(w, back.target);
  return over(`${inverse}.start[${target}]`, `${inverse}.start[${target} + 1] - 1`, `${inverse}.index`);
}

/** Runs the code that `body` gives for every tuple that the clauses yield. */
export function loopCode(
  w: Writer,
  clauses: Clause[],
  span: Span,
  body: () => string,
  options: LoopOptions = {},
): string {
  let depth = 0;
  const heads = clauses.map((clause, position) => {
    if (clause.kind === "where") return `if (${dataCode(w, clause.condition)}) {`;
    const head = loopHead(w, clause, clauses.slice(position + 1), span, options.pin?.(clause.binder), options.traced);
    return options.traced ? `${head} at[${depth}] = ${nameOf(clause.binder)}; at[${++depth}] = NaN;` : head;
  });
  return `${heads.join("\n")}\n${body()}\n${"}".repeat(heads.length)}`;
}
