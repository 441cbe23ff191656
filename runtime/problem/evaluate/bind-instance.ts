import { type Diagnostic, isError } from "../../../compiler/index.js";
import { type ModelIr, PARAMETERS, type StatementOf } from "../../../compiler/ir.js";
import { descendants, freeBinders, partsOfKind } from "../../../compiler/walk.js";
import { bindTables, placeOf, subject } from "../../data/instance/bind.js";
import { ScenarioData } from "../../data/instance/data.js";
import type { Instance } from "../../data/instance/instance.js";
import { checkSameStart, shareBuildingCosts } from "../../data/instance/same-start.js";
import { Network } from "../../data/network/network.js";
import type { Model } from "../../model/model.js";
import { shortPath, type Sources, UcmcError } from "../../support/errors.js";
import { Report, throwIfAnyError } from "../../support/json/report.js";
import { Terms } from "../matrix/terms.js";
import { asPeers, Evaluator } from "./evaluator.js";
import type { Frame } from "./frame.js";

/** An instance read as a model declares it, with every `require` met. */
export interface BoundInstance {
  scenarios: ScenarioData[];
  networks: Network[];
  warnings: Diagnostic[];
  sources: Sources;
}

/** Reports each member that breaks a `require`, at the first key that the condition reads. */
function checkRequirement(evaluator: Evaluator, statement: StatementOf<"require">, report: Report): void {
  const { data, key } = evaluator;
  const { indices, indexTypes, condition, severity, message, span } = statement;
  const axis = indexTypes.findIndex(({ kind }) => kind === "entity");
  const type = indexTypes[axis];
  const table = data.table(type?.kind === "entity" ? type.entity : PARAMETERS);
  const read = descendants(condition).find((part) => "field" in part && part.entity === table.entity.id);
  const field = read && "field" in read ? table.column(read.field) : undefined;
  const stepAxis = indexTypes.findIndex(({ kind }) => kind === "time");
  const reported = new Set<number>();
  evaluator.run(statement, () => {
    const member = axis < 0 ? 0 : key[axis];
    if (table.faulty.has(member) || reported.has(member)) return;
    reported.add(member);
    const others = indices.flatMap((_, other) => {
      const otherType = indexTypes[other];
      return other !== axis && otherType.kind === "entity" ? [data.table(otherType.entity).describe(key[other])] : [];
    });
    const who = [
      subject(table, member, field?.field.key),
      ...others,
      stepAxis < 0 ? "" : `step ${key[stepAxis]}`,
    ].filter(Boolean);
    report[severity === "error" ? "error" : "warn"]({
      code: "requirement",
      message: who.length > 0 ? `${who.join(", ")}: ${message}` : message,
      at: placeOf(table, member, field?.field.key),
      kind: message,
      also: statement.owner === "" ? [] : [{ span }],
    });
  });
}

function checkRequirements(evaluator: Evaluator, report: Report): void {
  // Rules at the top of a file come first, as a component's may rely on them.
  for (const statement of evaluator.ir.statements) {
    if (statement.kind !== "require" || (statement.severity === "warning" && report.failed)) continue;
    try {
      checkRequirement(evaluator, statement, report);
    } catch (error) {
      // With errors already found, this one most likely follows from them.
      if (!(error instanceof UcmcError && report.failed)) throw error;
    }
  }
}

function warnOfIslands({ network, data }: Evaluator, report: Report): void {
  const firstBuses = [...new Set(network.grid.topology.reference)];
  if (firstBuses.length < 2) return;
  const buses = data.table("Bus");
  const message =
    `the grid has ${firstBuses.length} islands, and each must balance by itself: ` +
    `no lines join ${buses.describe(firstBuses[1])} to ${buses.describe(firstBuses[0])}`;
  report.warn({ code: "islands", message, at: placeOf(buses, firstBuses[1]) });
}

/** First-stage decisions are shared, so whatever they are about must exist in every scenario. */
function checkSameMembers(ir: ModelIr, data: ScenarioData, first: ScenarioData, report: Report): void {
  const promoted = new Set(
    ir.statements.flatMap((each) => (each.kind === "stage" && each.firstStage ? [each.id] : [])),
  );
  const shared = ir.definitions
    .flatMap((definition) =>
      definition.kind === "var" && (definition.firstStage || promoted.has(definition.id) || promoted.has(undefined))
        ? definition.params
        : [],
    )
    .concat(partsOfKind(ir, "expected").flatMap(freeBinders));
  const sections = new Set(
    shared.flatMap(({ type }) => (type.kind === "entity" ? [data.table(type.entity).entity.section] : [])),
  );
  for (const [id, table] of data.tables) {
    if (!sections.has(table.entity.section)) continue;
    for (const [has, lacks] of [
      [data, first],
      [first, data],
    ]) {
      for (const [member, name] of has.table(id).names.entries()) {
        if (lacks.table(id).index.has(name)) continue;
        const message =
          `scenarios must have the same ${table.noun}s, but ${JSON.stringify(name)} is in ` +
          `${shortPath(has.source.file)} and not in ${shortPath(lacks.source.file)}`;
        const at = has === data ? placeOf(table, member) : (data.source.root.find(table.entity.section) ?? 0);
        report.error({ code: "scenarios", message, at, kind: id });
      }
    }
  }
}

function bindAfresh(ir: ModelIr, instance: Instance): BoundInstance {
  const terms = new Terms();
  const evaluators: Evaluator[] = [];
  const reports: Report[] = [];
  const diagnostics: Diagnostic[] = [];
  for (const [position, scenario] of instance.scenarios.entries()) {
    const report = new Report(scenario.file, scenario.places);
    const first = evaluators.at(0)?.data;
    const tables = bindTables(ir.entities, scenario, report, first?.tables);
    const data = new ScenarioData(scenario, instance.scenarioNames[position], instance.probabilities[position], tables);
    if (first) shareBuildingCosts(data, first, report);
    const evaluator = new Evaluator(ir, new Network(data), terms);
    if (first) {
      checkSameMembers(ir, data, first, report);
      checkSameStart(data, first, report);
    }
    if (data.table("Bus").size === 0)
      report.error({
        code: "format",
        message: 'an instance needs a section "Buses" with at least one bus',
        at: scenario.root.at,
      });
    evaluators.push(evaluator);
    reports.push(report);
  }
  for (const [position, evaluator] of asPeers(evaluators).entries()) {
    const [scenario, report] = [instance.scenarios[position], reports[position]];
    checkRequirements(evaluator, report);
    if (!report.failed) warnOfIslands(evaluator, report);
    // Scenarios are mostly copies of each other, and so are their warnings.
    const isNew = (found: Diagnostic): boolean =>
      isError(found) || !diagnostics.some(({ message }) => message === found.message);
    diagnostics.push(...[...scenario.diagnostics, ...report.diagnostics()].filter(isNew));
  }
  const sources = new Map([...Object.entries(ir.sources), ...instance.sources]);
  throwIfAnyError(diagnostics, sources);
  const scenarios = evaluators.map(({ data }) => data);
  return { scenarios, networks: evaluators.map(({ network }) => network), warnings: diagnostics, sources };
}

/** By the model's definitions, which a copy that only has more outputs shares with it. */
const bindings = new WeakMap<Instance, WeakMap<ModelIr["definitions"], BoundInstance>>();

/** Throws with every error that the files hold. The work is done once for an instance and a model. */
export function bindInstance(ir: ModelIr, instance: Instance): BoundInstance {
  const byModel = bindings.get(instance) ?? new WeakMap<ModelIr["definitions"], BoundInstance>();
  const bound = byModel.get(ir.definitions) ?? bindAfresh(ir, instance);
  bindings.set(instance, byModel.set(ir.definitions, bound));
  return bound;
}

export function dataOf(instance: Instance, model: Model): ScenarioData[] {
  return bindInstance(model.ir, instance).scenarios;
}

/** An evaluator for each scenario, with no columns yet. */
export function evaluatorsFor(
  ir: ModelIr,
  { networks }: Pick<BoundInstance, "networks">,
  frames?: Frame[],
): Evaluator[] {
  const terms = new Terms();
  return asPeers(networks.map((network, scenario) => new Evaluator(ir, network, terms, frames?.[scenario])));
}
