import type * as ast from "../grammar/ast.js";
import type { Span } from "../grammar/source.js";
import type * as ir from "./ir.js";
import type { Type } from "./types.js";
import type { Unit } from "./units.js";

interface Declared {
  name: string;
  /** Where its name is declared; built-in names have no such place. */
  span?: Span;
  doc?: string;
}

export interface Index {
  name?: string;
  type: Type;
  /** Only steps 1 to T exist. */
  inHorizon: boolean;
}

export interface Signature {
  indices: Index[];
  result: Type;
  /** The first step that may be asked for: 1, or less with `before`. */
  earliest: number;
  /** For a set. */
  set?: { params: ir.Binder[]; members: BinderSymbol[]; clauses: ir.Clause[] };
}

export interface ValueSymbol extends Declared {
  kind: "var" | "let" | "fn" | "option" | "shared" | "set";
  id: string;
  owner: Owner;
  /** Checks the declaration on first use; undefined while that is under way, which means a cycle. */
  signature(): Signature | undefined;
  /** Only declared here: a slot's filler or the runtime defines it. */
  declaredBy?: SlotSymbol | "runtime";
  /** The slot's declaration that this one fulfils. */
  fulfils?: ValueSymbol;
  firstStage?: boolean;
  /** A shorthand inside a loop takes these as its indices without naming them. */
  implicit?: BinderSymbol[];
}

export interface FamilySymbol extends Declared {
  kind: "constraint" | "cost";
  owner: Owner;
  indices(): Index[];
  /** The type of its two sides, or of its amount. */
  result(): Type | undefined;
  /** For each of its declarations, the branch taken at each enclosing `if`. */
  branches: Map<ast.Statement, boolean>[];
}

export interface BinderSymbol extends Declared {
  kind: "binder";
  type: Type;
  binder: ir.Binder;
  inHorizon: boolean;
  /** If it counts periods: the steps in each. */
  period?: ir.Expr;
}

export interface EntitySymbol extends Declared {
  kind: "entity";
  id: string;
  node?: ast.StatementOf<"entity">;
  fields: Map<string, FieldSymbol>;
}

export interface FieldSymbol extends Declared {
  kind: "field";
  entity: EntitySymbol;
  /** Of one value, not of the list, set or map. */
  type: Type;
  ir: ir.FieldIr;
}

export interface UnitSymbol extends Declared {
  kind: "unit";
  resolve(): { unit: Unit; scale: number } | undefined;
}

export interface SlotSymbol extends Declared {
  kind: "slot";
  needs: SlotSymbol[];
  provides: Map<string, ValueSymbol>;
}

/** `T`, `Time`, `sum` and the like. */
export interface IntrinsicSymbol extends Declared {
  kind: "intrinsic";
  usage: string;
}

export interface OwnerScope {
  /** Later tables hide earlier ones. */
  values: Map<string, ScopeSymbol>[];
  families: Map<string, FamilySymbol>;
}

/** A place that holds statements: a component, a model, or the top of the files of one layer. */
export interface Owner extends Declared {
  kind: "component" | "model" | "top";
  /** Its name, made unlike that of any other part that a model could have. The IR knows it by this. */
  label: string;
  layer: Layer;
  values: Map<string, ValueSymbol>;
  families: Map<string, FamilySymbol>;
  fills?: SlotSymbol;
  needs: SlotSymbol[];
  parent?: Owner;
  uses: { component: Owner; span?: Span }[];
  /** A name in its header or a `use` is unknown, so what it can see is unknown too. */
  incomplete: boolean;
  definitions: ir.Definition[];
  statements: ir.Statement[];
  /** What its statements take from other owners, to be confirmed in each model. */
  borrowed: { symbol: ValueSymbol | FamilySymbol; span: Span }[];
  /** What it can see, once that has been asked. */
  scope?: OwnerScope;
}

export type ScopeSymbol = ValueSymbol | BinderSymbol | EntitySymbol | FieldSymbol | IntrinsicSymbol;
export type AnySymbol = ScopeSymbol | FamilySymbol | UnitSymbol | SlotSymbol | Owner;

/** One namespace of a layer, with the same namespace of the layer below it. */
export class Table<Entry> {
  readonly own = new Map<string, Entry>();

  constructor(readonly below?: Table<Entry>) {}

  get(name: string): Entry | undefined {
    return this.own.get(name) ?? this.below?.get(name);
  }

  all(): Map<string, Entry> {
    return new Map([...(this.below?.all() ?? []), ...this.own]);
  }
}

/** The standard library is one layer, and a user's files are another over it, so that its new names break nobody. */
export class Layer {
  readonly globals: Table<ScopeSymbol>;
  readonly units: Table<UnitSymbol>;
  readonly slots: Table<SlotSymbol>;
  readonly components: Table<Owner>;
  readonly models: Table<Owner>;
  readonly top: Owner = newOwner("top", this, { name: "" });
  /** An import failed, so a name that seems unknown may not be. */
  incomplete = false;

  constructor(readonly below?: Layer) {
    this.globals = new Table(below?.globals);
    this.units = new Table(below?.units);
    this.slots = new Table(below?.slots);
    this.components = new Table(below?.components);
    this.models = new Table(below?.models);
  }
}

export function newOwner(kind: Owner["kind"], layer: Layer, { name, span, doc }: Declared): Owner {
  return {
    kind,
    name,
    label: name,
    span,
    doc,
    layer,
    values: new Map(),
    families: new Map(),
    needs: [],
    uses: [],
    incomplete: false,
    definitions: [],
    statements: [],
    borrowed: [],
  };
}

/** Computes once. While it is computing, a call gives undefined. */
export function once<Result>(compute: () => Result): () => Result | undefined {
  let started = false;
  let result: Result | undefined;
  return () => {
    if (!started) {
      started = true;
      result = compute();
    }
    return result;
  };
}
