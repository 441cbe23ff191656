import type * as ast from "../../grammar/ast.js";
import type { Span } from "../../grammar/source.js";
import { lineageOf } from "../assembly.js";
import { isExtension } from "../extensions.js";
import { PARAMETERS } from "../ir.js";
import {
  newOwner,
  once,
  type AnySymbol,
  type EntitySymbol,
  type Layer,
  type Owner,
  type SlotSymbol,
  type Table,
  type UnitSymbol,
} from "../symbols.js";
import { admit, declareBlock, enter, envFor, newValue, type Site } from "./blocks.js";
import { checkField } from "./data-declarations.js";
import { fail, failUnknown, refer, type Env, type Findings } from "./env.js";
import { checkFiller } from "./fillers.js";
import { checkOwnerField } from "./owners.js";
import { resolveEntity, resolveUnit } from "./type-expressions.js";

/** Declares and checks the files of one layer, which share one set of names. */
export class LayerChecker {
  /** Each phase needs the one before it: all names exist, then links between parts, then fields, then bodies. */
  private readonly links: (() => void)[] = [];
  private readonly fields: (() => void)[] = [];
  private readonly bodies: (() => unknown)[] = [];
  private readonly top: Site;
  private readonly declaredFields = new Set<AnySymbol>();
  readonly owners: Owner[] = [];

  constructor(
    private readonly findings: Findings,
    private readonly layer: Layer,
    /** If given, the bodies of other components and models are checked only as far as this place uses them. */
    private readonly focus?: Span,
  ) {
    this.top = this.siteIn(layer.top, "top");
  }

  check(trees: ast.SyntaxTree[]): void {
    for (const { statements } of trees) {
      for (const node of statements) this.declare(node);
      declareBlock(this.top, statements);
    }
    for (const phase of [this.links, this.fields, this.bodies]) for (const task of phase) task();
  }

  private siteIn(owner: Owner, place: Site["place"]): Site {
    const base: Env = { findings: this.findings, owner, locals: [], clauses: [], quiet: false, partial: false };
    return { base, env: () => base, place, branches: new Map(), tasks: this.bodies };
  }

  private isInFocus({ span }: ast.Statement): boolean {
    const { focus } = this;
    return !focus || (span.file === focus.file && span.start <= focus.end && focus.start <= span.end);
  }

  private declare(node: ast.Statement): void {
    const env = envFor(node, this.top.base);
    switch (node.kind) {
      case "unit":
        return this.declareUnit(env, node);
      case "entity":
        return this.declareEntity(env, node);
      case "extend":
        return void this.fields.push(() => this.addFields(resolveEntity(env, node.name), node.body));
      case "parameter":
        return void this.fields.push(() => this.addParameter(env, node));
      case "slot":
        return this.declareSlot(env, node);
      case "component":
      case "model":
        return this.declareOwner(env, node);
    }
  }

  private register<Entry extends AnySymbol>(env: Env, table: Table<Entry>, word: ast.Word, symbol: Entry): void {
    refer(env, word, symbol);
    enter(env, table.own, word, symbol);
  }

  private find<Entry extends AnySymbol>(env: Env, table: Table<Entry>, what: string, word: ast.Word): Entry[] {
    const symbol = table.get(word.text);
    if (symbol) refer(env, word, symbol);
    else failUnknown(env, what, word, table.all().keys());
    return symbol ? [symbol] : [];
  }

  private declareUnit(env: Env, { name, definition, doc }: ast.StatementOf<"unit">): void {
    let resolving = false;
    const resolved = once(() => {
      resolving = true;
      this.findings.depth++;
      const tooDeep = this.findings.depth > 200;
      const unit = definition ? !tooDeep && resolveUnit(env, definition) : { unit: { [name.text]: 1 }, scale: 1 };
      if (tooDeep) fail(env, "too-complex", `\`${name.text}\` ends too long a chain of units`, name.span);
      this.findings.depth--;
      resolving = false;
      return unit || undefined;
    });
    const resolve: UnitSymbol["resolve"] = () => {
      if (resolving) fail(env, "cycle", `\`${name.text}\` is defined in terms of itself`, name.span);
      return resolved();
    };
    this.register(env, this.layer.units, name, { kind: "unit", name: name.text, span: name.span, doc, resolve });
    this.bodies.push(resolve);
  }

  private declareEntity(env: Env, node: ast.StatementOf<"entity">): void {
    const { text: name, span } = node.name;
    const id = this.findings.entities.has(name) ? `user ${name}` : name;
    const symbol: EntitySymbol = { kind: "entity", id, name, span, doc: node.doc, node, fields: new Map() };
    const hidden = this.layer.below?.globals.get(name);
    if (hidden?.kind === "entity" && !isExtension(hidden)) {
      const hint = `to give it more fields, write \`extend ${name} { ... }\``;
      fail(env, "hides-standard", `this hides the standard library's \`${name}\``, span, { hint, severity: "warning" });
    }
    if (!this.layer.globals.own.has(name)) this.findings.entities.set(id, symbol);
    this.register(env, this.layer.globals, node.name, symbol);
    this.fields.unshift(() => this.addFields(symbol, node.body));
    this.bodies.push(() => node.ownedBy && checkOwnerField(env, symbol, node.ownedBy));
  }

  private addFields(entity: EntitySymbol | undefined, body: ast.Statement[]): void {
    for (const node of body) {
      if (!admit({ ...this.top, place: "entity" }, node) || node.kind !== "field" || !entity) continue;
      const env = envFor(node, this.top.base);
      const field = checkField(env, node, entity, node.doc);
      refer(env, node.header.name, field);
      // The library is checked by now, so a user's field can take over a name that it has gained since.
      const earlier = entity.fields.get(field.name);
      if (earlier && this.layer.below && !this.declaredFields.has(earlier)) {
        field.ir.name = `user ${field.name}`;
        entity.fields.delete(field.name);
        entity.fields.set(`standard ${field.name}`, earlier);
      }
      this.declaredFields.add(field);
      enter(env, entity.fields, node.header.name, field);
    }
  }

  private addParameter(env: Env, node: ast.StatementOf<"parameter">): void {
    const entity = this.findings.entities.get(PARAMETERS) as EntitySymbol;
    const field = checkField(env, node, entity, node.doc);
    if (entity.fields.has(field.name)) field.ir.name = `user ${field.name}`;
    entity.fields.set(field.ir.name, field);
    this.register(env, this.layer.globals, node.header.name, field);
  }

  private declareSlot(env: Env, node: ast.StatementOf<"slot">): void {
    const { text: name, span } = node.name;
    const slot: SlotSymbol = { kind: "slot", name, span, doc: node.doc, needs: [], provides: new Map() };
    if (this.layer.below?.slots.get(name)) {
      const message = `this redeclares the slot \`${name}\`, so a filler of it is added beside the library's, not in its place`;
      fail(env, "hides-standard", message, span, {
        severity: "warning",
        hint: `remove it, and keep \`fills ${name}\``,
      });
    }
    this.register(env, this.layer.slots, node.name, slot);
    this.links.push(() => (slot.needs = node.needs.flatMap((word) => this.find(env, this.layer.slots, "slot", word))));
    for (const member of node.body) {
      if (!admit({ ...this.top, place: "slot" }, member) || member.kind !== "provides") continue;
      const symbol = newValue(this.top, member, `${this.layer.below ? `user ${name} ` : ""}${member.header.name.text}`);
      symbol.declaredBy = slot;
      enter(envFor(member, env), slot.provides, member.header.name, symbol);
    }
  }

  private declareOwner(env: Env, node: ast.StatementOf<"component" | "model">): void {
    const { layer } = this;
    const owner = newOwner(node.kind, layer, { name: node.name.text, span: node.name.span, doc: node.doc });
    const site = this.siteIn(owner, node.kind);
    if (!this.isInFocus(node)) site.tasks = [];
    this.owners.push(owner);
    this.findings.loops.set(node, site.env);
    this.register(env, node.kind === "model" ? layer.models : layer.components, node.name, owner);
    declareBlock(site, node.body);
    const link = <Entry extends AnySymbol>(table: Table<Entry>, what: string, word?: ast.Word, at = env): Entry[] => {
      const found = word ? this.find(at, table, what, word) : [];
      owner.incomplete ||= word !== undefined && found.length === 0;
      return found;
    };
    owner.incomplete = node.broken;
    this.links.push(() => {
      const isModel = node.kind === "model";
      if (isModel && layer.components.get(owner.name)) owner.label = `model ${owner.label}`;
      if (layer.below?.[isModel ? "models" : "components"].get(owner.name)) owner.label = `your ${owner.label}`;
      if (node.kind === "model") [owner.parent] = link(layer.models, "model", node.parent);
      else {
        [owner.fills] = link(layer.slots, "slot", node.fills);
        owner.needs = node.needs.flatMap((word) => link(layer.slots, "slot", word));
        for (const [name, symbol] of owner.values) {
          symbol.fulfils = owner.fills?.provides.get(name);
          symbol.id = symbol.fulfils?.id ?? symbol.id;
          symbol.doc ??= symbol.fulfils?.doc;
        }
      }
      for (const use of node.body) {
        if (use.kind !== "use") continue;
        const [component] = link(layer.components, "component", use.name, envFor(use, this.top.base));
        if (component) owner.uses.push({ component, span: use.name.span });
      }
    });
    this.fields.push(() => {
      const [oldest] = lineageOf(owner);
      if (node.kind === "model" && node.parent && oldest.parent === owner) {
        fail(env, "cycle", `\`${owner.name}\` extends itself`, node.parent.span);
      }
      owner.incomplete ||= oldest.parent !== undefined || lineageOf(owner).some(({ incomplete }) => incomplete);
    });
    if (node.kind === "component") site.tasks.push(() => checkFiller(envFor(node, site.base), node));
  }
}
