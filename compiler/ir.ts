import type { Span } from "../grammar/source.js";

/** The IR is plain data that survives `JSON.stringify`, and says nothing about any instance. */
export interface ModelIr {
  name: string;
  doc?: string;
  /** Made only of the standard library's parts, so it describes the standard problem. */
  standard: boolean;
  /** A model has one filler for a slot. The standard library as a whole, which is only ever printed, has several. */
  slots: { name: string; doc?: string; provides: string[]; fillers: string[] }[];
  components: { name: string; doc?: string; fills?: string; uses: string[] }[];
  entities: EntityIr[];
  definitions: Definition[];
  statements: Statement[];
  /** The text behind the spans, by file. */
  sources: Record<string, string>;
  /** Those of the files that are the standard library's. */
  libraryFiles: string[];
}

/** The entity, with one member, whose fields are the `parameter` declarations. */
export const PARAMETERS = "Parameters";

export interface EntityIr {
  id: string;
  doc?: string;
  section: string;
  filter?: { key: string; value: string };
  /** The field that names the participant of which each member is a part. */
  ownedBy?: string;
  /** It has no members, as a user's entity has taken the section. */
  ignoresFile?: boolean;
  fields: FieldIr[];
  span: Span;
}

export type ValueType =
  | { kind: "number"; unit: string; whole: boolean }
  | { kind: "bool" }
  | { kind: "text"; choices?: string[] }
  | { kind: "entity"; entity: string };

/** JSON has no infinity, so it is spelt out. `null` is `none`. */
export type Constant = number | "inf" | "-inf" | boolean | { text: string } | null | Constant[];

export interface FieldIr {
  name: string;
  key: string;
  doc?: string;
  shape: "one" | "list" | "set" | "map";
  series: boolean;
  value: ValueType;
  /** The entity whose names are a map's keys. */
  keyEntity?: string;
  /** What a number in the file is multiplied by. */
  scale: number;
  /** The unit of the file's numbers, if the scale is not 1. */
  writtenUnit?: string;
  /** After scaling it is in hours, and is to be rounded up to steps. */
  toSteps: boolean;
  default?: { value: Constant; toSteps: boolean };
  /** The default holds whatever the file says: it has been set, or a user's field has taken the key. */
  ignoresFile?: boolean;
  span: Span;
}

export type IndexType = { kind: "entity"; entity: string } | { kind: "time" } | { kind: "whole" };

export interface Binder {
  id: number;
  name: string;
  type: IndexType;
}

export interface FieldRef {
  entity: string;
  field: string;
  of: Expr;
}

export type Domain =
  | { kind: "entity"; entity: string }
  | { kind: "time" }
  | { kind: "range"; from: Expr; to: Expr; clipped: boolean }
  | ({ kind: "members" } & FieldRef);

/** A named set stands as the clauses that define it. The first is `written` as its use, and the others as null. */
export type Clause = ({ kind: "for"; binder: Binder; domain: Domain } | { kind: "where"; condition: Expr }) & {
  written?: { members: Expr[]; set: string; args: Expr[] } | null;
};

export type ComparisonOperator = "<" | "<=" | ">" | ">=" | "==" | "!=";
export type FunctionName = "min" | "max" | "abs" | "floor" | "ceil" | "in_steps" | "mod" | "power" | "sqrt";

export type ExprBody =
  | { kind: "number"; value: number; unit?: string }
  | { kind: "infinity" }
  | { kind: "bool"; value: boolean }
  | { kind: "text"; value: string }
  | { kind: "binder"; binder: Binder }
  | { kind: "horizon" }
  | { kind: "stepLength" }
  | { kind: "otherCosts" }
  | { kind: "probability" }
  | { kind: "expected"; of: Expr }
  /** What a linear expression comes to in the schedule, which only an output can ask for. */
  | { kind: "value"; of: Expr }
  | { kind: "name"; entity: string; of: Expr }
  | { kind: "uses"; component: string }
  | { kind: "member"; entity: string; name: string }
  | ({ kind: "field"; item?: Expr; step?: Expr } & FieldRef)
  | ({ kind: "given"; item?: Expr; step?: Expr } & FieldRef)
  | ({ kind: "length" } & FieldRef)
  | { kind: "contains"; element: Expr; domain: Domain }
  | { kind: "ref"; id: string; args: Expr[] }
  /** The price of a row, which only an output can ask for. */
  | { kind: "price"; name: string; indexTypes: IndexType[]; args: Expr[] }
  | { kind: "unary"; op: "-" | "not"; operand: Expr }
  | { kind: "binary"; op: "+" | "-" | "*" | "/" | "and" | "or" | ComparisonOperator; left: Expr; right: Expr }
  | { kind: "call"; name: FunctionName; args: Expr[] }
  | { kind: "if"; condition: Expr; then: Expr; else: Expr }
  | { kind: "aggregate"; op: "sum" | "min" | "max" | "any" | "all"; clauses: Clause[]; body: Expr };

/** `linear` marks an expression that holds variables; any other is data. */
export type Expr = ExprBody & { span: Span; linear?: boolean };
export type ExprOf<Kind extends Expr["kind"]> = Extract<Expr, { kind: Kind }>;

export interface Origin {
  name: string;
  doc?: string;
  /** The component or model it stands in; empty at the top of a file. */
  owner: string;
  span: Span;
}

/** Whose a column, a cost or a contribution to a shared sum is: a member, as an expression of the loops' indices. */
export interface Participant {
  entity: string;
  member: Expr;
}

/** What is defined for each value of `params` that `scope` yields. */
interface Family extends Origin {
  id: string;
  params: Binder[];
  scope: Clause[];
  unit: string;
  before?: Before;
}

/** A value where the index `step` is 0 or, if `reachesBack`, anywhere below 1. */
export interface Before {
  value: Expr;
  step: Binder;
  reachesBack: boolean;
}

export interface LetDefinition extends Family {
  kind: "let";
  value: Expr;
  /** A shorthand inside a loop, or a function: no caller can be outside its scope. */
  local: boolean;
  yields: ValueType["kind"];
}

export interface VariableDefinition extends Family {
  kind: "var";
  domain: "continuous" | "integer" | "binary";
  firstStage: boolean;
  lower?: Expr;
  upper?: Expr;
  /** Null if it is `owned by none`, as a slack or a flow is. */
  participant?: Participant | null;
}

/** It is kept to be printed. Each use of it has its clauses. */
export interface SetDefinition extends Family {
  kind: "set";
  members: Binder[];
  clauses: Clause[];
}

export type Definition =
  | SetDefinition
  | LetDefinition
  | VariableDefinition
  | (Origin & { id: string } & (
        | { kind: "shared"; indexTypes: IndexType[]; unit: string }
        | { kind: "builtin"; indexTypes: IndexType[] }
        | { kind: "option"; type: ValueType; scale: number; writtenUnit?: string; value: Constant }
      ));

export type DefinitionOf<Kind extends Definition["kind"]> = Extract<Definition, { kind: Kind }>;

export type Relation =
  { op: "<=" | ">=" | "=="; left: Expr; right: Expr } | { op: "between"; lower: Expr; middle: Expr; upper: Expr };

export type StatementBody =
  | { kind: "row"; lazy: boolean; relation: Relation }
  | { kind: "cost"; value: Expr }
  | { kind: "add"; id: string; sign: 1 | -1; value: Expr }
  | { kind: "output"; value: Expr }
  | { kind: "require"; severity: "error" | "warning"; condition: Expr; message: string }
  | { kind: "fix"; id: string; value: Expr }
  /** Moves members of the variable `id` to a stage or, without an id, all that the member at its one index owns. */
  | { kind: "stage"; id?: string; firstStage: boolean }
  /** Takes rows or costs from the statements before it; all of them if it has no indices. */
  | { kind: "drop"; of: "row" | "cost"; isReplacing: boolean };

export type Statement = StatementBody &
  Origin & { scope: Clause[]; indices: Expr[]; indexTypes: IndexType[]; participant?: Participant };
export type StatementOf<Kind extends Statement["kind"]> = Extract<Statement, { kind: Kind }>;

/** Whether a declaration is the standard library's, and not a user's or one that a program added. */
export function isFromLibrary({ libraryFiles }: ModelIr, { span }: Origin): boolean {
  return libraryFiles.includes(span.file);
}
