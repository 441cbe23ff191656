import { builder } from "../../../compiler/build-ir.js";
import {
  isFromLibrary,
  PARAMETERS,
  type Before,
  type Binder,
  type Constant,
  type Definition,
  type EntityIr,
  type Expr,
  type FieldIr,
  type LetDefinition,
  type ModelIr,
  type Origin,
  type Statement,
  type ValueType,
  type VariableDefinition,
} from "../../../compiler/ir.js";
import { isFunction, needsResults } from "../../../compiler/walk.js";
import { mathText, subscripted, symbol, Tex } from "./tex.js";

/** In prose, backticks mark code, and all else is plain text. */
export type Part =
  | { kind: "heading"; level: 1 | 2 | 3; text: string }
  | { kind: "prose"; text: string }
  | { kind: "table"; head: string[]; widths: number[]; rows: string[][] }
  | { kind: "math"; lines: string[] };

export function code(text: string): string {
  return `\`${text.replace(/^user /, "").replaceAll("`", "'")}\``;
}

/** A number is shown in the unit that is `scale` base units. */
function constantText(value: Constant, scale = 1): string {
  if (Array.isArray(value))
    return value.length === 0 ? "empty" : `[${value.map((item) => constantText(item, scale)).join(", ")}]`;
  if (typeof value === "number") return String(Number((value / scale).toPrecision(12)));
  return value === null ? "none" : typeof value === "object" ? value.text : String(value);
}

function valueText(type: ValueType): string {
  if (type.kind === "number") return type.unit || (type.whole ? "integer" : "number");
  return type.kind === "entity"
    ? type.entity
    : type.kind === "text" && type.choices
      ? type.choices.join(" or ")
      : type.kind;
}

/** A field's default, in the unit of its file. */
export function defaultText({ default: given, scale, writtenUnit }: FieldIr): string | undefined {
  return given && constantText(given.value, writtenUnit ? scale : 1) + (given.toSteps ? " h" : "");
}

function fieldRow(field: FieldIr): string[] {
  const { name, key, doc, shape, series, value, keyEntity, writtenUnit } = field;
  const holder = { one: "", list: "list of ", set: "set of ", map: `${keyEntity} to ` }[shape];
  const fallback = defaultText(field) ?? "required";
  return [
    code(name),
    code(key),
    `${holder}${writtenUnit ?? valueText(value)}${series ? ", by step" : ""}`,
    fallback,
    doc ?? "",
  ];
}

function entityParts({ id, doc, section, filter, fields }: EntityIr): Part[] {
  const place = `From the section ${code(section)}${filter ? `, where ${code(filter.key)} is ${code(filter.value)}` : ""}.`;
  return [
    { kind: "heading", level: 3, text: id.replace(/^user /, "") },
    { kind: "prose", text: [doc, place].filter(Boolean).join(" ") },
    {
      kind: "table",
      head: ["Name", "Key", "Type", "Default", "Meaning"],
      widths: [21, 27, 15, 10, 27],
      rows: fields.map(fieldRow),
    },
  ];
}

/** About how many letters wide some TeX is when set. */
function widthOf(tex: string): number {
  const cases = /\\begin\{cases\}(.*)\\end\{cases\}/.exec(tex);
  if (cases) return widthOf(tex.replace(cases[0], "")) + Math.max(...cases[1].split(/\\cr|\\\\/).map(widthOf));
  return tex.replace(/\\(text|left|right|substack|frac)|[{}_ ]/g, "").replace(/\\[a-z]+/g, "xx").length;
}

const LINE_WIDTH = 82;

function wrap(pieces: string[], separator: string): string[] {
  const lines = [pieces[0]];
  for (const piece of pieces.slice(1)) {
    if (widthOf(lines[lines.length - 1]) + widthOf(piece) > LINE_WIDTH)
      lines.push(`${separator === " " ? "\\quad {}" : "\\quad"} ${piece}`);
    else lines[lines.length - 1] += separator + piece;
  }
  return lines;
}

/** Turns a model into headings, prose, tables and equations, for a renderer to set. */
class Outliner {
  private readonly tex: Tex;

  constructor(
    private readonly ir: ModelIr,
    newline: string,
  ) {
    this.tex = new Tex(new Map(ir.definitions.map((definition) => [definition.id, definition])), newline);
  }

  /** With `ownFirst`, what a user has written stands before all that the library declares. */
  parts(ownFirst: boolean): Part[] {
    const { name, doc, slots, components, entities, definitions, statements } = this.ir;
    const owners = new Set([
      ...components.map((component) => component.name),
      ...[...definitions, ...statements].map(({ owner }) => owner),
    ]);
    owners.delete("");
    const isOwn = (each: Origin): boolean => ownFirst && !isFromLibrary(this.ir, each);
    const own = new Set([...definitions, ...statements].filter(isOwn).map(({ owner }) => owner));
    const leading: Part[] = [...own].flatMap((owner) =>
      owner === "" ? this.partsOf("", isOwn) : this.ownerParts(owner),
    );
    const slotRows = slots.map((slot) => [
      code(slot.name),
      slot.fillers.map(code).join(", "),
      slot.provides.map(code).join(", "),
      slot.doc ?? "",
    ]);
    const intro =
      "The objective is the expected sum of all costs. Steps run from 1 to T, and the length of one, in hours, is written as a capital delta.";
    return [
      { kind: "heading", level: 1, text: name },
      { kind: "prose", text: [doc, intro].filter(Boolean).join("\n\n") },
      ...(leading.length > 0 ? [...leading, { kind: "heading", level: 2, text: "Slots" } as const] : []),
      { kind: "table", head: ["Slot", "Filled by", "Provides", "Meaning"], widths: [15, 33, 30, 22], rows: slotRows },
      { kind: "heading", level: 2, text: "Sets and data" },
      ...entities.filter(({ id, fields }) => id !== PARAMETERS || fields.length > 0).flatMap(entityParts),
      { kind: "heading", level: 2, text: "Notation" },
      ...this.partsOf("", (each) => !isOwn(each)),
      { kind: "heading", level: 2, text: "Variables, rows and costs" },
      ...[...owners].filter((owner) => !own.has(owner)).flatMap((owner) => this.ownerParts(owner)),
    ];
  }

  private ownerParts(owner: string): Part[] {
    const component = this.ir.components.find(({ name }) => name === owner);
    const facts = [
      component?.fills && `Fills the slot ${code(component.fills)}.`,
      component?.uses.length && `Includes ${component.uses.map(code).join(" and ")}.`,
    ];
    const text = [component?.doc, facts.filter(Boolean).join(" ")].filter(Boolean).join("\n\n");
    return [
      { kind: "heading", level: 3, text: owner },
      ...(text ? [{ kind: "prose", text } as const] : []),
      ...this.partsOf(owner),
    ];
  }

  private partsOf(owner: string, isWanted: (each: Origin) => boolean = () => true): Part[] {
    const files = Object.keys(this.ir.sources);
    const own = [...this.ir.definitions, ...this.ir.statements].filter(
      (each) => each.owner === owner && each.kind !== "require" && isWanted(each),
    );
    own.sort((a, b) => files.indexOf(a.span.file) - files.indexOf(b.span.file) || a.span.start - b.span.start);
    const outputs = own.filter(({ kind }) => kind === "output").map(({ name }) => code(name));
    const written: Part[] =
      outputs.length > 0 ? [{ kind: "prose", text: `Solution keys: ${outputs.join(", ")}.` }] : [];
    return [...own.flatMap((each) => this.item(each)), ...written];
  }

  private equation(
    label: string,
    { doc, scope }: (Definition & Pick<Statement, "scope">) | Statement,
    ...pieces: string[][]
  ): Part[] {
    const [first, ...rest] = this.tex.clauses(scope);
    const range =
      first === undefined
        ? []
        : wrap(
            [`\\qquad ${scope[0].kind === "for" ? "\\forall" : mathText("if ")} ${first}`, ...rest].map((piece, at) =>
              at < rest.length ? `${piece},` : piece,
            ),
            "~",
          );
    const lines = pieces.flatMap((each) => wrap(each, " "));
    const fits = lines.length === 1 && range.length === 1 && widthOf(lines[0] + range[0]) <= LINE_WIDTH;
    const text = [label, doc].filter(Boolean).join(". ");
    return [
      ...(text ? [{ kind: "prose", text } as const] : []),
      { kind: "math", lines: fits ? [`${lines[0]} ${range[0]}`] : [...lines, ...range] },
    ];
  }

  private definedAs(left: string, mark: string, value: Expr): string[] {
    const [first, ...rest] = this.tex.terms(value);
    return [
      `${left} ${mark} ${value.kind === "binary" && /^(and|or|[<>=!].?)$/.test(value.op) ? this.tex.expr(value) : first}`,
      ...rest,
    ];
  }

  private before(name: string, params: Binder[], { value, step, reachesBack }: Before): string[] {
    const indices = params.map((param) => (param.id === step.id && !reachesBack ? "0" : symbol(param.name)));
    const range = reachesBack ? [`\\quad ${mathText("for ")} ${symbol(step.name)} \\le 0`] : [];
    return [...this.definedAs(subscripted(symbol(name), indices), "=", value), ...range];
  }

  private family(definition: LetDefinition | VariableDefinition): Part[] {
    const { name, params, before, unit } = definition;
    const indices = params.map((param) => symbol(param.name));
    const left = isFunction(definition) ? `${symbol(name)}(${indices.join(", ")})` : subscripted(symbol(name), indices);
    const initial = before ? [this.before(name, params, before)] : [];
    if (definition.kind === "let")
      return this.equation("", definition, this.definedAs(left, ":=", definition.value), ...initial);
    const { lower, upper, domain, firstStage } = definition;
    const set = { binary: "\\lbrace 0, 1 \\rbrace", integer: "\\mathbb{Z}", continuous: "\\mathbb{R}" }[domain];
    const bounded = lower && upper ? [this.tex.expr(lower), `\\le ${left}`, `\\le ${this.tex.expr(upper)}`] : undefined;
    const declaration = bounded
      ? [...bounded, ...(domain === "continuous" ? [] : [`,\\quad ${left} \\in ${set}`])]
      : [`${left} \\in ${set}`];
    return this.equation(
      `${firstStage ? "First-stage variable" : "Variable"} ${code(name)}${unit && `, in ${unit}`}`,
      definition,
      declaration,
      ...initial,
    );
  }

  private item(item: Definition | Statement): Part[] {
    const prose = (text: string): Part[] => [{ kind: "prose", text: [text, item.doc].filter(Boolean).join(". ") }];
    const member = (): string =>
      subscripted(symbol(item.name), "indices" in item ? item.indices.map((index) => this.tex.expr(index)) : []);
    switch (item.kind) {
      case "let":
      case "var":
        return this.family(item);
      case "set": {
        const members = this.tex.tuple(item.members.map(builder(item.span).index));
        const left = subscripted(
          symbol(item.name),
          item.params.map((param) => symbol(param.name)),
        );
        return this.equation(`Set ${code(item.name)}`, item, [
          `${left} := \\lbrace ${members} \\mid ${this.tex.clauses(item.clauses).join(",~")} \\rbrace`,
        ]);
      }
      case "stage": {
        const what =
          item.id === undefined ? `${mathText("all variables of ")} ${this.tex.tuple(item.indices)}` : member();
        return this.equation(item.firstStage ? "Decided once for all scenarios" : "Decided in each scenario", item, [
          what,
        ]);
      }
      case "shared":
        return prose(`Shared sum ${code(item.name)}, in ${item.unit || "plain numbers"}`);
      case "builtin":
        return prose(`Built in: ${code(item.name)}`);
      case "option":
        return prose(
          `Option ${code(item.name)} = ${constantText(item.value, item.scale)} (${item.writtenUnit ?? valueText(item.type)})`,
        );
      case "row":
        return this.equation(
          `${item.lazy ? "Lazy row" : "Row"} ${code(item.name)}`,
          item,
          this.tex.relation(item.relation),
        );
      case "output":
        return needsResults(item) ? this.equation(`Result ${code(item.name)}`, item, this.tex.terms(item.value)) : [];
      case "cost":
        return this.equation(`Cost ${code(item.name)}`, item, this.tex.terms(item.value));
      case "add":
        return this.equation(
          "",
          item,
          this.definedAs(member(), `\\mathrel{${item.sign > 0 ? "+" : "-"}}=`, item.value),
        );
      case "fix":
        return this.equation("Fixed", item, this.definedAs(member(), "=", item.value));
      case "drop":
        return this.equation("Removed from the above", item, [member()]);
      default:
        return [];
    }
  }
}

export function outline(ir: ModelIr, newline: string, ownFirst = false): Part[] {
  return new Outliner(ir, newline).parts(ownFirst);
}
