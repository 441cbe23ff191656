import type { Fix } from "../../grammar/diagnostic.js";
import type { Binder, Clause, ComparisonOperator, Expr } from "../ir.js";
import { descendants, mentions } from "../walk.js";
import { endOf, fail, type Env } from "./env.js";

/** `horizons * T + offset`. */
interface Exact {
  horizons: number;
  offset: number;
}

/**
 * A value that an index reaches on some instance. `data` is whatever the file says, and `unbounded` is the horizon's
 * edge moved outward by that. What is `unknown` here is checked when the model is built.
 */
type Reach = Exact | "data" | "unbounded" | "unknown";
/** -1 asks for the least value and 1 for the greatest. */
type Side = -1 | 1;

const negated = { "<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "==" } as const;
const mirrored = { "<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!=" } as const;

function atoms(condition: Expr, holds: boolean): [Expr, boolean][] {
  if (condition.kind === "unary") return atoms(condition.operand, !holds);
  if (condition.kind !== "binary" || condition.op !== (holds ? "and" : "or")) return [[condition, holds]];
  return [...atoms(condition.left, holds), ...atoms(condition.right, holds)];
}

/** `expr` as `slope * binder + horizons * T + offset`, if it is that simple. */
function affine(expr: Expr, binder: Binder): (Exact & { slope: number }) | undefined {
  if (expr.kind === "number") return { slope: 0, horizons: 0, offset: expr.value };
  if (expr.kind === "horizon") return { slope: 0, horizons: 1, offset: 0 };
  if (expr.kind === "binder") return expr.binder.id === binder.id ? { slope: 1, horizons: 0, offset: 0 } : undefined;
  if (expr.kind !== "binary" || (expr.op !== "+" && expr.op !== "-")) return undefined;
  const [left, right, sign] = [affine(expr.left, binder), affine(expr.right, binder), expr.op === "+" ? 1 : -1];
  return left && right && { slope: left.slope + sign * right.slope, ...plus(left, right, sign) };
}

function plus(left: Exact, right: Exact, sign: number): Exact {
  return { horizons: left.horizons + sign * right.horizons, offset: left.offset + sign * right.offset };
}

function tighten(reach: Reach, side: Side, binder: Binder, atom: Expr, holds: boolean): Reach {
  if (atom.kind !== "binary" || !(atom.op in negated)) return "unknown";
  const difference = affine({ ...atom, op: "-" }, binder);
  if (!difference || Math.abs(difference.slope) !== 1 || !Number.isInteger(difference.offset)) return "unknown";
  let op: ComparisonOperator = atom.op as ComparisonOperator;
  if (!holds) op = negated[op];
  if (difference.slope < 0) op = mirrored[op];
  const limit = plus({ horizons: 0, offset: 0 }, difference, -difference.slope);
  if (op === "==") return limit;
  if (op === "!=") {
    const isEdge = typeof reach === "object" && reach.horizons === limit.horizons && reach.offset === limit.offset;
    return isEdge ? { ...limit, offset: limit.offset - side } : reach;
  }
  if (op.startsWith("<") !== side > 0) return reach;
  if (op.length === 1) limit.offset -= side;
  if (typeof reach !== "object" || reach.horizons !== limit.horizons) return "unknown";
  return (reach.offset - limit.offset) * side > 0 ? limit : reach;
}

function binderReach(binder: Binder, side: Side, clauses: Clause[]): Reach {
  const loop = clauses.find((clause) => clause.kind === "for" && clause.binder.id === binder.id);
  if (loop?.kind !== "for") return "unknown";
  const edge: Exact = side < 0 ? { horizons: 0, offset: 1 } : { horizons: 1, offset: 0 };
  let reach: Reach = loop.domain.kind === "time" ? edge : "unknown";
  if (loop.domain.kind === "range") {
    reach = reachOf(side < 0 ? loop.domain.from : loop.domain.to, side, clauses);
    if (loop.domain.clipped && isOutside(reach, side, 1)) reach = edge;
  }
  for (const clause of clauses) {
    if (clause.kind !== "where") continue;
    for (const [atom, holds] of atoms(clause.condition, true)) {
      if (mentions(atom, binder)) reach = tighten(reach, side, binder, atom, holds);
    }
  }
  return reach;
}

/** The numeric indices that `expr` depends on, through the ends of ranges too. */
function dependencies(expr: Expr, clauses: Clause[]): Set<number> {
  const found = new Set<number>();
  const note = (part: Expr): void => {
    for (const inner of descendants(part)) {
      if (inner.kind === "binder" && inner.binder.type.kind !== "entity") found.add(inner.binder.id);
    }
  };
  note(expr);
  for (const clause of clauses.toReversed()) {
    if (clause.kind === "for" && clause.domain.kind === "range" && found.has(clause.binder.id)) {
      [clause.domain.from, clause.domain.to].forEach(note);
    }
  }
  return found;
}

function reachOf(expr: Expr, side: Side, clauses: Clause[]): Reach {
  if (expr.kind === "number") return { horizons: 0, offset: expr.value };
  if (expr.kind === "horizon") return { horizons: 1, offset: 0 };
  if (expr.kind === "binder") return binderReach(expr.binder, side, clauses);
  if (expr.kind === "field" || (expr.kind === "call" && expr.name === "in_steps")) return "data";
  if (expr.kind === "ref") return expr.args.some((arg) => dependencies(arg, clauses).size > 0) ? "unknown" : "data";
  if (expr.kind !== "binary" || (expr.op !== "+" && expr.op !== "-")) return "unknown";
  const sign = expr.op === "+" ? 1 : -1;
  const inLeft = dependencies(expr.left, clauses);
  if ([...dependencies(expr.right, clauses)].some((id) => inLeft.has(id))) return "unknown";
  const [left, right] = [reachOf(expr.left, side, clauses), reachOf(expr.right, (side * sign) as Side, clauses)];
  if (typeof left === "object" && typeof right === "object") return plus(left, right, sign);
  if (typeof right === "object") return right.horizons === 0 && expr.right.kind === "number" ? left : "unknown";
  const atEdge = typeof left === "object" && inLeft.size > 0 && left.horizons === (side > 0 ? 1 : 0);
  return atEdge && right === "data" && sign === side ? "unbounded" : "unknown";
}

function isOutside(reach: Reach, side: Side, earliest: number): boolean {
  if (typeof reach !== "object") return reach === "unbounded";
  return side < 0 ? reach.horizons === 0 && reach.offset < earliest : reach.horizons === 1 && reach.offset > 0;
}

function guardFix(env: Env, index: Expr, side: Side, earliest: number): (Fix & { condition: string }) | undefined {
  const binder = descendants(index).find((part) => part.kind === "binder")?.binder;
  const form = binder && affine(index, binder);
  if (!binder || !env.guard || form?.slope !== 1 || form.horizons !== 0) return undefined;
  const upper = form.offset === 1 ? `${binder.name} < T` : `${binder.name} <= T - ${form.offset}`;
  const condition = side < 0 ? `${binder.name} > ${earliest - form.offset - 1}` : upper;
  const { after, existing } = env.guard;
  const loose = existing?.kind === "if" || (existing?.kind === "binary" && existing.op === "or");
  const edits = existing
    ? [{ span: { ...existing.span, end: existing.span.start }, text: `${condition} and ${loose ? "(" : ""}` }]
    : [{ span: endOf(after), text: ` where ${condition}` }];
  if (loose) edits.push({ span: endOf(existing.span), text: ")" });
  return { title: `add the condition \`${condition}\``, edits, condition };
}

/** Reports an index of `name` that leaves the horizon whatever the data. */
export function checkTimeIndex(env: Env, index: Expr, name: string, earliest: number, mayGainPast: boolean): void {
  if (env.partial) return;
  for (const side of [-1, 1] as const) {
    const reach = reachOf(index, side, env.clauses);
    if (!isOutside(reach, side, earliest) || (side < 0 && earliest === -Infinity)) continue;
    const fix = reach === "unbounded" ? undefined : guardFix(env, index, side, earliest);
    const where = side > 0 ? "after the last step" : `before step ${earliest}`;
    const guard = fix
      ? `add \`where ${fix.condition}\``
      : "guard it with `where`, or cut a window to the horizon with `clip(from .. to)`";
    const words = earliest === 1 && typeof reach === "object" && reach.offset === 0 ? "before" : "always before";
    const declare = `end the declaration of \`${name}\` with \`${words}\` and its earlier value; to lose that term or row instead, `;
    fail(env, "outside-horizon", `\`${name}\` has no value ${where}, which this index can reach`, index.span, {
      hint: side < 0 && mayGainPast ? declare + guard : guard,
      fix: fix && { title: fix.title, edits: fix.edits },
    });
    return;
  }
}
