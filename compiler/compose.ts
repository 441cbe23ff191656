import type { Diagnostic } from "../grammar/diagnostic.js";
import type { Span } from "../grammar/source.js";
import { assemble, type Assembly } from "./assembly.js";
import { isExtension, makingWay } from "./extensions.js";
import { PARAMETERS, type EntityIr, type ModelIr } from "./ir.js";
import { withParticipants } from "./ownership.js";
import type { Program } from "./program.js";
import { orderContributions } from "./sum-order.js";
import type { EntitySymbol, Owner, SlotSymbol } from "./symbols.js";
import { needsPrices } from "./walk.js";

/** What is wrong with the way a model's parts fit together. */
export function linkErrors(model: Owner, assembly: Assembly = assemble(model)): Diagnostic[] {
  const { lineage, components, fillers, usedAt } = assembly;
  const parts = [...components, ...lineage];
  const errors: Diagnostic[] = [];
  const report = (code: string, message: string, spans: (Span | undefined)[], hint?: string): void => {
    const labels = spans.filter((span) => span !== undefined).map((span) => ({ span }));
    if (errors.some((error) => error.message === message)) return;
    errors.push({ severity: "error", code, message, labels, hint });
  };
  if (parts.some(({ incomplete }) => incomplete)) return errors;

  // What a user wrote is the place to look, even if the library holds the other half.
  const blame = (owner: Owner, span?: Span): Span | undefined =>
    owner.layer === model.layer ? span : (usedAt.get(owner) ?? model.span);

  const exported = new Map<string, { owner: Owner; span?: Span }>();
  for (const owner of parts) {
    const named = [...owner.values.values()].filter(({ kind }) => kind === "var" || kind === "option");
    // A user's key takes the place of one of the library's prices.
    const outputs = owner.statements.filter(
      (each) => each.kind === "output" && (owner.layer.below || !needsPrices(each)),
    );
    for (const { kind, name, span } of [...named, ...owner.families.values(), ...outputs]) {
      if (isExtension({ span })) continue;
      const group = kind === "cost" ? "constraint" : kind;
      const earlier = exported.get(`${group} ${name}`);
      if (earlier && (earlier.owner !== owner || kind === "output")) {
        const message = `both \`${earlier.owner.name}\` and \`${owner.name}\` declare the ${kind} \`${name}\``;
        const spans = owner.layer === model.layer ? [span, earlier.span] : [blame(earlier.owner, earlier.span), span];
        const hint =
          group === "constraint" ? `rename it, or write \`replace ${kind}\` in a model` : "rename one of them";
        report("duplicate-name", message, spans, hint);
      }
      exported.set(`${group} ${name}`, { owner, span });
    }
  }

  for (const owner of parts) {
    for (const { symbol, span } of owner.borrowed) {
      const slot = "signature" in symbol ? (symbol.fulfils ?? symbol).declaredBy : undefined;
      if (typeof slot === "object") {
        if (fillers.has(slot)) continue;
        const message = `nothing in \`${model.name}\` fills the slot \`${slot.name}\``;
        report("empty-slot", message, [model.span, span], "extend `Default`, or `use` a component that fills it");
      } else if (symbol.owner.kind !== "top" && !parts.includes(symbol.owner)) {
        const successor =
          "indices" in symbol && parts.some(({ families }) => families.get(symbol.name)?.kind === symbol.kind);
        if (successor && sameIndices(symbol.indices(), parts, symbol.name)) continue;
        const message = `\`${symbol.name}\` belongs to \`${symbol.owner.name}\`, which \`${model.name}\` does not use`;
        report("unknown-name", message, [blame(owner, span)]);
      }
    }
  }

  const definitions = [model.layer.top, ...(model.layer.below ? [model.layer.below.top] : []), ...parts].flatMap(
    (part) => part.definitions,
  );
  const { cycle } = orderContributions(
    parts.flatMap(({ statements }) => statements),
    definitions,
  );
  if (cycle) {
    const owner = parts.find(({ label }) => label === cycle.owner) ?? model;
    report("cycle", `what goes into \`${cycle.name}\` depends on \`${cycle.name}\` itself`, [blame(owner, cycle.span)]);
  }
  return errors;
}

function sameIndices(indices: { type: unknown }[], parts: Owner[], name: string): boolean {
  const successor = parts.map(({ families }) => families.get(name)).find((family) => family !== undefined);
  const types = (all: { type: unknown }[]): string => JSON.stringify(all.map(({ type }) => type));
  return types(successor?.indices() ?? []) === types(indices);
}

function lowerEntity({ id, doc, node, fields, span }: EntitySymbol): EntityIr {
  return {
    id,
    doc,
    section: node?.section.text ?? PARAMETERS,
    filter: node?.filter && { key: node.filter.key.text, value: node.filter.value.text },
    ownedBy: node?.ownedBy?.text,
    fields: [...fields.values()].map(({ ir }) => ir),
    span: span ?? { file: "", start: 0, end: 0 },
  };
}

function lowerParts(
  program: Program,
  components: Owner[],
  lineage: Owner[],
  fillers: Map<SlotSymbol, Owner[]>,
): Omit<ModelIr, "name" | "standard"> {
  const parts = [program.library.top, program.user.top, ...components, ...lineage];
  const names = (owners: Owner[]): string[] => owners.map(({ label }) => label);
  return {
    slots: [...fillers].map(([{ name, doc, provides }, owners]) => ({
      name,
      doc,
      provides: [...provides.keys()],
      fillers: names(owners),
    })),
    components: components.map(({ label, doc, fills, uses }) => ({
      name: label,
      doc,
      fills: fills?.name,
      uses: names(uses.map(({ component }) => component)),
    })),
    ...withParticipants(
      makingWay(
        {
          entities: [...program.findings.entities.values()].map(lowerEntity),
          definitions: parts.flatMap(({ definitions }) => definitions.toSorted(bySourceOrder)),
          statements: parts.flatMap(({ statements }) => statements),
        },
        ({ span }) => span.file !== "" && !program.libraryFiles.includes(span.file),
      ),
    ),
    sources: Object.fromEntries([...program.trees].map(([file, { text }]) => [file, text])),
    libraryFiles: program.libraryFiles,
  };
}

/** The IR of a model of a program that has no errors. */
export function lower(program: Program, model: Owner): ModelIr {
  const { lineage, components, fillers } = assemble(model);
  const isLibrarys = ({ layer }: Owner): boolean => layer === program.library;
  const onlyChooses = (owner: Owner): boolean =>
    owner.kind === "model" && owner.statements.every(({ kind }) => kind === "output" || kind === "require");
  return {
    name: model.name,
    doc: model.doc,
    standard:
      isLibrarys(lineage[0]) && [...components, ...lineage].every((owner) => isLibrarys(owner) || onlyChooses(owner)),
    ...lowerParts(program, components, lineage, new Map([...fillers].map(([slot, filler]) => [slot, [filler]]))),
  };
}

/** Every component of the standard library side by side, for its reference page. */
export function lowerLibrary(program: Program): ModelIr {
  const { components, slots, models } = program.library;
  const all = [...new Set([...assemble(models.get("Classic") as Owner).components, ...components.own.values()])];
  const fillers = new Map([...slots.own.values()].map((slot) => [slot, all.filter(({ fills }) => fills === slot)]));
  const about = [...models.own.values()].map(({ name, doc, parent, uses }) => {
    const used = uses.map(({ component }) => `\`${component.name}\``).join(", ");
    return `Model \`${name}\`: ${doc} It is ${parent ? `\`${parent.name}\` with ` : "made of "}${used}.`;
  });
  const doc = ["This page is the output of `ucmc doc --library`.", ...about].join("\n\n");
  return { name: "The standard library", doc, standard: true, ...lowerParts(program, all, [], fillers) };
}

function bySourceOrder({ span: a }: { span: Span }, { span: b }: { span: Span }): number {
  return a.file === b.file ? a.start - b.start : Number(a.file > b.file) - Number(a.file < b.file);
}
