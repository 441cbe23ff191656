import type * as ast from "../../grammar/ast.js";
import { once, type FamilySymbol, type Owner, type Signature, type ValueSymbol } from "../symbols.js";
import { indexTypeOf } from "../types.js";
import { bindAll } from "./binders.js";
import { checkOption, checkSignature } from "./data-declarations.js";
import { checkFunction, checkLet, checkVariable } from "./definitions.js";
import { assuming, bindersIn, fail, refer, type Env } from "./env.js";
import { checkCondition } from "./expressions.js";
import { asIndices, listedIndices } from "./headers.js";
import { insideLoop, misplacement, type Place } from "./placement.js";
import { checkSet } from "./sets.js";
import { checkAssignment, checkDrop, checkFamily, checkOutput, checkRequirement, checkStage } from "./statements.js";

/**
 * Where statements stand. Names may be used before they are declared, so declaring only records how to check each
 * statement, and a loop's indices are worked out when something first needs them.
 */
export interface Site {
  /** What is visible outside all loops. */
  base: Env;
  env: () => Env;
  place: Place;
  /** The branch taken at each enclosing `if`. */
  branches: Map<ast.Statement, boolean>;
  tasks: (() => unknown)[];
}

type ValueNode = ast.StatementOf<"let" | "var" | "fn" | "option" | "shared" | "builtin" | "provides" | "set">;

export function envFor(node: ast.Statement, env: Env): Env {
  return node.broken ? { ...env, quiet: true } : env;
}

/** Adds `symbol` to a table, unless its name is taken. */
export function enter<Entry extends { span?: ast.Word["span"] }>(
  env: Env,
  table: Map<string, Entry>,
  word: ast.Word,
  symbol: Entry,
): void {
  const earlier = table.get(word.text);
  if (word.text === "") return;
  if (!earlier) return void table.set(word.text, symbol);
  const labels = [{ span: word.span }, ...(earlier.span ? [{ span: earlier.span, text: "first declared here" }] : [])];
  fail(env, "duplicate-name", `\`${word.text}\` is ${earlier.span ? "declared twice" : "built in"}`, labels);
}

function checkValue(env: Env, node: ValueNode, symbol: ValueSymbol): Signature {
  switch (node.kind) {
    case "let":
      return checkLet(env, node, symbol);
    case "var":
      return checkVariable(env, node, symbol);
    case "fn":
      return checkFunction(env, node, symbol);
    case "set":
      return checkSet(env, node, symbol);
    case "option":
      return checkOption(env, node, symbol);
    default:
      return checkSignature(env, node, symbol);
  }
}

function idFor(owner: Owner, name: string): string {
  const qualifier = { top: "", component: `${owner.name}.`, model: `model ${owner.name}.` }[owner.kind];
  return `${owner.layer.below ? "user " : ""}${qualifier}${name}`;
}

export function newValue(site: Site, node: ValueNode, id?: string): ValueSymbol {
  const word = "header" in node ? node.header.name : node.name;
  const { owner } = site.base;
  const symbol: ValueSymbol = {
    kind: node.kind === "builtin" || node.kind === "provides" ? node.of : node.kind,
    name: word.text,
    span: word.span,
    doc: node.doc,
    id: id ?? idFor(owner, word.text),
    owner,
    declaredBy: node.kind === "builtin" ? "runtime" : undefined,
    firstStage: "firstStage" in node && node.firstStage,
    signature: once(() => checkValue(envFor(node, site.env()), node, symbol)),
  };
  refer(site.base, word, symbol);
  site.tasks.push(symbol.signature);
  return symbol;
}

function declareValue(site: Site, node: ValueNode): void {
  const symbol = newValue(site, node);
  const { owner } = site.base;
  const word = "header" in node ? node.header.name : node.name;
  enter(envFor(node, site.base), owner.kind === "top" ? owner.layer.globals.own : owner.values, word, symbol);
}

function warnOfBuiltin(env: Env, { text, span }: ast.Word): void {
  const { below } = env.owner.layer;
  if (!below) return;
  const message = below.globals.get(text)
    ? `this redeclares the builtin \`${text}\`, and hides the standard library's, which the runtime computes`
    : `the runtime computes no \`${text}\`, so nothing can read it`;
  fail(env, "hides-standard", message, span, {
    severity: "warning",
    hint: "remove it: the library's builtins are always in scope",
  });
}

/** A `let` without indices in a loop is a shorthand for the statements after it. */
function declareShorthand(site: Site, node: ast.StatementOf<"let">): Site {
  const { name } = node.header;
  const outer = site.env;
  const task = site.tasks.length;
  const symbol = newValue(site, node, `${idFor(site.base.owner, name.text)}@${site.base.findings.newId()}`);
  const env = lazyEnv(site, () => {
    const around = outer();
    symbol.implicit = bindersIn(around);
    enter(envFor(node, around), new Map(around.locals.map((local) => [local.name, local])), name, symbol);
    return { ...around, locals: [...around.locals, symbol] };
  });
  site.tasks.splice(task, 0, env);
  return { ...site, env };
}

function lazyEnv(site: Site, compute: () => Env): () => Env {
  const computed = once(compute);
  // It is asked for while being computed only if a loop's header uses what the loop defines.
  return () => computed() ?? { ...site.base, quiet: true, partial: true };
}

function declareFamily(site: Site, node: ast.StatementOf<"constraint" | "cost">, result: FamilySymbol["result"]): void {
  const { name } = node.header;
  const { families } = site.base.owner;
  // An editor may ask for these long after the check, so they must add nothing to its findings.
  const indices = once(() => asIndices(listedIndices(site.env(), node.header) ?? bindersIn(site.env())));
  const earlier = families.get(name.text);
  const excludes = (other: Site["branches"]): boolean =>
    [...site.branches].some(([at, taken]) => other.get(at) === !taken);
  if (earlier?.kind === node.kind && earlier.branches.every(excludes)) {
    earlier.branches.push(site.branches);
    refer(site.base, name, earlier);
    site.tasks.push(() => {
      const [mine, theirs] = [indices() ?? [], earlier.indices()].map((all) =>
        JSON.stringify(all.map(({ name, type }) => [name, indexTypeOf(type)])),
      );
      if (mine !== theirs)
        fail(
          envFor(node, site.base),
          "duplicate-name",
          `each \`${name.text}\` must have the same indices`,
          node.header.span,
        );
    });
    return;
  }
  const symbol: FamilySymbol = {
    kind: node.kind,
    name: name.text,
    span: name.span,
    doc: node.doc,
    owner: site.base.owner,
    indices: () => indices() ?? [],
    result,
    branches: [site.branches],
  };
  refer(site.base, name, symbol);
  enter(envFor(node, site.base), families, name, symbol);
}

function declareLoop(site: Site, node: ast.StatementOf<"for" | "if">): void {
  const place = insideLoop(site.place);
  const leave = (env: Env): Env => ({ ...env, quiet: false, partial: env.partial || node.broken, guard: undefined });
  if (node.kind === "for") {
    const env = lazyEnv(site, () => leave(bindAll(envFor(node, site.env()), node.binders)));
    site.tasks.push(env);
    site.base.findings.loops.set(node, env);
    declareBlock({ ...site, env, place }, node.body);
    return;
  }
  const condition = once(() => checkCondition(envFor(node, site.env()), node.condition));
  site.tasks.push(condition);
  for (const taken of [true, false]) {
    const env = lazyEnv(site, () => {
      const checked = condition();
      return leave(checked ? assuming(site.env(), checked, taken) : site.env());
    });
    declareBlock(
      { ...site, env, place, branches: new Map([...site.branches, [node, taken]]) },
      taken ? node.body : node.otherwise,
    );
  }
}

/** Records what `node` can see, and reports it if it cannot stand at `site`. */
export function admit(site: Site, node: ast.Statement): boolean {
  site.base.findings.statements.set(node, site.env);
  const problem = misplacement(node, site.place);
  const opening = { ...node.span, end: "header" in node ? node.header.span.end : node.span.start + node.kind.length };
  if (problem) fail(envFor(node, site.base), "misplaced", problem, opening);
  return problem === undefined;
}

const MAX_SHORTHANDS = 200;

/** Declares the statements of a file, a component, a model or a loop, other than those that give a program its parts. */
export function declareBlock(start: Site, statements: ast.Statement[]): void {
  let site = start;
  let shorthands = 0;
  for (const node of statements) {
    if (!admit(site, node)) continue;
    const here = site;
    const later = (task: (env: Env) => void): number => here.tasks.push(() => task(envFor(node, here.env())));
    switch (node.kind) {
      case "let":
        if (node.header.indices.length > 0 || !site.place.endsWith("loop")) declareValue(site, node);
        else if (++shorthands <= MAX_SHORTHANDS) site = declareShorthand(site, node);
        else fail(site.base, "too-complex", `a loop holds at most ${MAX_SHORTHANDS} shorthands`, node.header.span);
        break;
      case "var":
      case "fn":
      case "option":
      case "shared":
      case "set":
        declareValue(site, node);
        break;
      case "builtin":
        warnOfBuiltin(envFor(node, site.base), node.header.name);
        declareValue(site, node);
        break;
      case "stage":
        later((env) => checkStage(env, node));
        break;
      case "for":
      case "if":
        declareLoop(site, node);
        break;
      case "constraint":
      case "cost": {
        const result = once(() => checkFamily(envFor(node, here.env()), node));
        if (!node.replaces) declareFamily(site, node, result);
        here.tasks.push(result);
        break;
      }
      case "add":
      case "fix":
        later((env) => checkAssignment(env, node));
        break;
      case "drop":
        later((env) => checkDrop(env, node));
        break;
      case "output":
        later((env) => checkOutput(env, node));
        break;
      case "require":
        later((env) => checkRequirement(env, node));
        break;
    }
  }
}
