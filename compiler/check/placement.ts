import type * as ast from "../../grammar/ast.js";

export type Place = "top" | "top loop" | "entity" | "slot" | "component" | "component loop" | "model" | "model loop";

const inModel: Place[] = ["model", "model loop"];
const inOwner: Place[] = ["component", "component loop", ...inModel];
const anywhere: Place[] = ["top", "top loop", ...inOwner];
const outsideLoops: Place[] = ["top", "component", "model"];

const places: Record<ast.Statement["kind"], Place[]> = {
  import: ["top"],
  unit: ["top"],
  parameter: ["top"],
  entity: ["top"],
  extend: ["top"],
  builtin: ["top"],
  slot: ["top"],
  component: ["top"],
  model: ["top"],
  field: ["entity"],
  provides: ["slot"],
  option: outsideLoops,
  fn: outsideLoops,
  shared: outsideLoops,
  use: ["component", "model"],
  for: anywhere,
  if: anywhere,
  let: anywhere,
  set: anywhere,
  stage: inOwner,
  require: anywhere,
  drop: inModel,
  var: inOwner,
  constraint: inOwner,
  cost: inOwner,
  add: inOwner,
  output: inOwner,
  fix: inOwner,
};

const wording = new Map<Place[], string>([
  [inModel, "in a model"],
  [inOwner, "in a component or a model"],
  [anywhere, "outside entities and slots"],
  [outsideLoops, "outside loops, entities and slots"],
]);

export function mayStand(kind: ast.Statement["kind"], place: Place): boolean {
  return places[kind].includes(place);
}

/** Why `node` cannot stand in `place`, if it cannot. */
export function misplacement(node: ast.Statement, place: Place): string | undefined {
  if ("replaces" in node && node.replaces) return inModel.includes(place) ? undefined : "`replace` belongs in a model";
  if (mayStand(node.kind, place)) return undefined;
  if (node.kind === "use") return "`use` belongs in a component or a model, outside loops";
  const what =
    node.kind === "add" ? "adding to a sum" : node.kind === "stage" ? "a change of stage" : `\`${node.kind}\``;
  return `${what} belongs ${wording.get(places[node.kind]) ?? (node.kind === "provides" ? "in a slot" : "at the top of a file")}`;
}

export function insideLoop(place: Place): Place {
  return place.endsWith("loop") ? place : (`${place} loop` as Place);
}
