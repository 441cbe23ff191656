import { childrenOf, type Statement } from "./ast.js";

/** Every object in a tree, outermost first. */
export function eachNode(node: unknown, visit: (node: object) => void): void {
  if (typeof node !== "object" || node === null) return;
  if (!Array.isArray(node)) visit(node);
  for (const [key, child] of Object.entries(node)) if (key !== "span") eachNode(child, visit);
}

export function allStatements(statements: Statement[]): Statement[] {
  return statements.flatMap((statement) => [statement, ...allStatements(childrenOf(statement))]);
}
