import type * as ast from "../../grammar/ast.js";
import type { BinderSymbol, Index } from "../symbols.js";
import { MAX_INDICES } from "./data-declarations.js";
import { assuming, bindersIn, fail, replacement, type Env } from "./env.js";
import { check, checkCondition } from "./expressions.js";

/** `env` for the body of a statement: with its `where`, which is also where a quick fix adds a guard. */
export function withCondition(outer: Env, header: ast.Header): Env {
  const env = { ...outer, guard: { after: header.span, existing: header.where } };
  return header.where ? assuming(env, checkCondition(env, header.where)) : env;
}

/** The loop indices in the order that a header lists them, if it lists each once. */
export function listedIndices(env: Env, header: ast.Header): BinderSymbol[] | undefined {
  const enclosing = bindersIn(env);
  const listed = header.indices.map((index) =>
    enclosing.find(({ name }) => index.kind === "name" && index.name.text === name),
  );
  const isComplete = listed.length === enclosing.length && enclosing.every((binder) => listed.includes(binder));
  return isComplete ? listed.filter((binder) => binder !== undefined) : undefined;
}

/** The loop indices that a declaration lists. It must list each once, or two of its members would share a name. */
export function declaredIndices(env: Env, header: ast.Header, written = header.name.text): BinderSymbol[] {
  const enclosing = bindersIn(env);
  const reported = env.findings.diagnostics.length;
  for (const index of header.indices) check(env, index);
  const listed = listedIndices(env, header);
  if (listed && listed.length > MAX_INDICES) {
    fail(env, "too-complex", `at most ${MAX_INDICES} indices fit`, header.span);
  } else if (!listed && !env.partial && env.findings.diagnostics.length === reported) {
    const wanted = enclosing.length === 0 ? "" : `[${enclosing.map(({ name }) => name).join(", ")}]`;
    const brackets = { ...header.span, start: header.name.span.end };
    fail(env, "index-count", "a declaration lists each index of the loops around it, once", header.span, {
      hint: `write \`${written}${wanted}\``,
      fix: replacement(`write \`${written}${wanted}\``, brackets, wanted),
    });
  }
  return listed ?? enclosing;
}

export function asIndices(binders: BinderSymbol[]): Index[] {
  return binders.map(({ name, type, inHorizon }) => ({ name, type, inHorizon }));
}
