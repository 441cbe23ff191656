import { PARAMETERS, type ExprOf, type FieldRef } from "../../../compiler/ir.js";
import type { Column, ScenarioData } from "../../data/instance/data.js";
import { dataCode } from "./data.js";
import type { Writer } from "./writer.js";

export function outsideHorizon(step: number, { steps }: ScenarioData): string {
  return `step ${step} is outside the horizon of 1 to ${steps}`;
}

export function columnLink(
  w: Writer,
  { entity, field }: Omit<FieldRef, "of">,
  part: Exclude<keyof Column, "field" | "get" | "list" | "length" | "members" | "text">,
): string {
  return w.link(`${entity} ${field} ${part}`, ({ data }) => data.table(entity).column(field)[part]);
}

/** `(member, key)` gives the position of `key` among the member's set or map, from 1, or 0. */
export function positionFunction(w: Writer, ref: FieldRef): string {
  return w.function(`position ${ref.entity} ${ref.field}`, (name) => {
    const [first, keys] = [columnLink(w, ref, "first"), columnLink(w, ref, "keys")];
    return `function ${name}(m, key) {
      for (let i = ${first}[m]; i < ${first}[m + 1]; i++) if (${keys}[i] === key) return i - ${first}[m] + 1;
      return 0;
    }`;
  });
}

/** `(site, member, item, step)` gives the stored number, after checking the item and the step. */
function readFunction(w: Writer, ref: FieldRef, mustBeGiven: boolean): string {
  return w.function(`read ${ref.entity} ${ref.field} ${mustBeGiven}`, (name) => {
    const { shape, series } = w.field(ref.entity, ref.field);
    const [first, start, stride, values] = (["first", "start", "stride", "values"] as const).map((part) =>
      columnLink(w, ref, part),
    );
    const position = shape === "map" ? `${positionFunction(w, ref)}(m, k)` : "k";
    const checks = [
      ...(shape === "one" ? [] : [`i >= ${first}[m] && i < ${first}[m + 1]`]),
      ...(series ? ["t >= 1 && t <= T"] : []),
    ];
    return `function ${name}(site, m, k, t) {
      const i = ${shape === "one" ? "m" : `${first}[m] + ${position} - 1`};
      ${checks.length > 0 ? `if (!(${checks.join(" && ")})) fail(site, m, k, t);` : ""}
      const value = ${values}[${series ? `${start}[i] + ${stride}[i] * (t - 1)` : "i"}];
      ${mustBeGiven ? "if (value !== value) fail(site, m, k, t);" : ""}
      return value;
    }`;
  });
}

export function fieldCode(w: Writer, expr: ExprOf<"field" | "given">): string {
  const field = w.field(expr.entity, expr.field);
  const site = w.site(expr.span, (data, [member, item, step]) => {
    const table = data.table(expr.entity);
    const what = `${JSON.stringify(field.key)}${expr.entity === PARAMETERS ? "" : ` of ${table.describe(member)}`}`;
    const length = table.column(field.name).length(member);
    if (!(step >= 1 && step <= data.steps)) return `${what} is asked for, but ${outsideHorizon(step, data)}`;
    if (field.keyEntity !== undefined) return `${what} has no entry for ${data.table(field.keyEntity).describe(item)}`;
    return item >= 1 && item <= length
      ? `${what} is not given`
      : `${what} has ${length} items, so it has no item ${item}`;
  });
  const read = readFunction(w, expr, expr.kind === "field" && field.default?.value === null);
  const [item, step] = [expr.item, expr.step].map((index) => (index ? dataCode(w, index) : "1"));
  const stored = `${read}(${site}, ${dataCode(w, expr.of)}, ${item}, ${step})`;
  if (expr.kind === "given") return `!isNaN(${stored})`;
  if (field.value.kind === "text") return `${columnLink(w, expr, "texts")}[${stored}]`;
  return field.value.kind === "bool" ? `(${stored} !== 0)` : field.value.kind === "entity" ? `(${stored} | 0)` : stored;
}
