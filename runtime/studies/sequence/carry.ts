import type { Expr, Statement } from "../../../compiler/ir.js";
import type { ScenarioData } from "../../data/instance/data.js";
import type { Instance } from "../../data/instance/instance.js";
import { carriedKey } from "../../data/instance/past.js";
import { member, rewritten } from "../../data/transform/rewrite.js";
import { Model } from "../../model/model.js";
import { indexTypesOf } from "../../problem/codegen/definitions.js";
import { lookUp, type SolutionTable } from "../../support/json/solution-table.js";
import { setInitialState } from "../prepare/initialize.js";

/** The model with a hidden output for all that has a value before step 1, so that its solution holds its whole state. */
export function withStateOutputs({ ir, warnings }: Model): Model {
  const outputs = ir.definitions.flatMap((definition): Statement[] => {
    if (
      !("before" in definition) ||
      !definition.before ||
      (definition.kind === "let" && definition.yields !== "number")
    )
      return [];
    const { id, params, scope, span, owner } = definition;
    const indices = params.map((binder): Expr => ({ kind: "binder", binder, span }));
    const value: Expr = {
      kind: "ref",
      id,
      args: indices,
      span,
      linear: definition.kind === "var" || definition.value.linear,
    };
    return [
      {
        kind: "output",
        name: carriedKey(id),
        owner,
        span,
        scope,
        indices,
        indexTypes: indexTypesOf(definition),
        value,
      },
    ];
  });
  return new Model({ ...ir, statements: [...ir.statements, ...outputs] }, warnings);
}

export function withoutState(table: SolutionTable): SolutionTable {
  return new Map([...table].filter(([key]) => !key.startsWith(carriedKey(""))));
}

/** A schedule so far, and the data whose initial conditions it began from. */
export interface History {
  data: ScenarioData;
  table: SolutionTable;
}

/** Hours on (positive) or off (negative) after `steps` of `on`. */
function statusAfter(initial: number, on: number[], steps: number, stepHours: number): number {
  const isOn = on[steps - 1] > 0.5;
  let run = 0;
  while (run < steps && on[steps - 1 - run] > 0.5 === isOn) run++;
  const earlier = run === steps && initial > 0 === isOn ? Math.abs(initial) : 0;
  return (isOn ? 1 : -1) * (run * stepHours + earlier);
}

/** `instance`, starting where each scenario's history stands after `steps`. `commit` fixes a unit at a step. */
export function continuing(
  instance: Instance,
  histories: History[],
  steps: number,
  commit?: (unit: string, step: number) => boolean | null,
): Instance {
  return rewritten(instance, (root, position) => {
    const { data, table } = histories[position];
    const series = (key: string, name: string): number[] | undefined =>
      lookUp(table, [key, name]) as number[] | undefined;
    const units = data.table("ThermalUnit");
    units.names.forEach((name, g) => {
      const [unit, on, power] = [
        member(root, "Generators", name),
        series("Is on", name),
        series("Thermal production (MW)", name),
      ];
      const status =
        steps > 0 && on ? statusAfter(units.column("initial_status").get(g), on, steps, data.stepHours) : undefined;
      if (status !== undefined) setInitialState(unit, status, status > 0 ? Math.max(0, power?.[steps - 1] ?? 0) : 0);
      if (!commit) return;
      const given = unit.get("Commitment status") ?? null;
      unit.replace(
        "Commitment status",
        Array.from(
          { length: instance.steps },
          (_, at) => commit(name, at + 1) ?? (Array.isArray(given) ? given[at] : given),
        ),
      );
    });
    for (const [name, unit] of root.object("Storage units")?.members() ?? []) {
      const level = series("Storage level (MWh)", name)?.[steps - 1];
      if (level !== undefined) unit.replace("Initial level (MWh)", level);
    }
    return { past: steps > 0 ? { steps, table } : undefined };
  });
}
