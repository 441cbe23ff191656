import type { Span } from "../../../compiler/index.js";
import type {
  Binder,
  Definition,
  EntityIr,
  FieldIr,
  IndexType,
  ModelIr,
  VariableDefinition,
} from "../../../compiler/ir.js";
import type { ScenarioData } from "../../data/instance/data.js";
import type { Network } from "../../data/network/network.js";
import type { IndexTable } from "../matrix/index-table.js";
import type { Sum } from "../matrix/shared-sum.js";

export type Reference = (factor: number, key: number[]) => void;

/** What generated code can be linked to, for one scenario. */
export interface LinkTarget {
  data: ScenarioData;
  network: Network;
  variable(id: string): IndexTable;
  sum(id: string): Sum;
  /** Adds a member of a variable that has no column to the expression being built. */
  referenceTo(definition: VariableDefinition): Reference | undefined;
  price(name: string, types: IndexType[], key: number[]): number;
  /** Adds the costs of all owners but one to the expression being built. */
  addOtherCosts(owner: string, factor: number): void;
}

/** A place where generated code can fail, and how to word it from the values that the code passes. */
export interface Site {
  span: Span;
  describe(data: ScenarioData, values: number[]): string;
}

export function nameOf(binder: Binder): string {
  return `b${binder.id | 0}`;
}

/**
 * Collects the functions of one model. The code holds only names made here and numbers: every text and array reaches
 * it as a link, so nothing from a file can become code.
 */
export class Writer {
  readonly functions: string[] = [];
  readonly links: ((target: LinkTarget) => unknown)[] = [];
  readonly sites: Site[] = [];
  /** The component or model whose code is being written. */
  owner = "";
  private readonly names = new Map<string, string>();
  private readonly definitions: Map<string, Definition>;
  private readonly entities: Map<string, EntityIr>;
  private counter = 0;

  constructor(readonly ir: ModelIr) {
    this.definitions = new Map(ir.definitions.map((definition) => [definition.id, definition]));
    this.entities = new Map(ir.entities.map((entity) => [entity.id, entity]));
  }

  definition(id: string): Definition {
    return this.definitions.get(id) as Definition;
  }

  field(entity: string, name: string): FieldIr {
    return this.entities.get(entity)?.fields.find((field) => field.name === name) as FieldIr;
  }

  fresh(): string {
    return `v${this.counter++}`;
  }

  /** The name of a value that is looked up once for each scenario. Links with one `key` share a name. */
  link(key: string, resolve: (target: LinkTarget) => unknown): string {
    return this.once(`link ${key}`, () => `c${this.links.push(resolve) - 1}`);
  }

  /** The name of a function, which `write` gives the code of the first time. */
  function(key: string, write: (name: string) => string): string {
    return this.once(`function ${key}`, () => {
      const name = this.fresh();
      this.functions.push(write(name));
      return name;
    });
  }

  site(span: Span, describe: Site["describe"]): number {
    return this.sites.push({ span, describe }) - 1;
  }

  as<Result>(owner: string, write: () => Result): Result {
    const outer = this.owner;
    this.owner = owner;
    const result = write();
    this.owner = outer;
    return result;
  }

  private once(key: string, make: () => string): string {
    const name = this.names.get(key) ?? make();
    this.names.set(key, name);
    return name;
  }
}
