import { childrenOf, type Statement, type SyntaxTree } from "../../grammar/ast.js";
import { LineMap, type Span } from "../../grammar/source.js";
import { allStatements } from "../../grammar/walk.js";
import type { Workspace } from "../workspace.js";

export interface OutlineItem {
  name: string;
  kind: Statement["kind"];
  span: Span;
  nameSpan: Span;
  children: OutlineItem[];
}

/** What a file declares. Loops add no level. */
export function outline(statements: Statement[]): OutlineItem[] {
  return statements.flatMap((node): OutlineItem[] => {
    const children = outline(childrenOf(node));
    const name = "header" in node ? node.header.name : "name" in node ? node.name : undefined;
    if (!name?.text.trim() || ["use", "add", "fix", "drop", "stage"].includes(node.kind)) return children;
    return [{ name: name.text, kind: node.kind, span: node.span, nameSpan: name.span, children }];
  });
}

const MOST_SYMBOLS = 500;

/** The declarations, in the workspace and the standard library, whose names have the query's letters in order. */
export function workspaceSymbols(
  workspace: Workspace,
  library: string[],
  query: string,
): (OutlineItem & { container?: string })[] {
  const matches = (name: string): boolean => {
    let from = 0;
    return [...query.toLowerCase()].every((letter) => (from = name.toLowerCase().indexOf(letter, from) + 1) > 0);
  };
  const items = [...new Set([...workspace.allFiles(), ...library])].flatMap((file) =>
    outline(workspace.tree(file).statements),
  );
  const all = items.flatMap((item) => [item, ...item.children.map((child) => ({ ...child, container: item.name }))]);
  return all.filter(({ name }) => matches(name)).slice(0, MOST_SYMBOLS);
}

/** First and last lines, from 0. A block's closing brace stays in sight. */
export function foldingRanges({
  statements,
  comments,
  text,
}: SyntaxTree): { startLine: number; endLine: number; kind?: "comment" }[] {
  const lines = new LineMap(text);
  const lineOf = (offset: number): number => lines.position(offset).line - 1;
  const ranges: ReturnType<typeof foldingRanges> = allStatements(statements).map(({ span }) => ({
    startLine: lineOf(span.start),
    endLine: lineOf(span.end) - Number(text[span.end - 1] === "}"),
  }));
  for (const line of comments
    .map(({ span }) => lineOf(span.start))
    .filter((each) =>
      lines
        .lineText(each + 1)
        .trimStart()
        .startsWith("//"),
    )) {
    const last = ranges.at(-1);
    if (last?.kind === "comment" && last.endLine === line - 1) last.endLine = line;
    else ranges.push({ startLine: line, endLine: line, kind: "comment" });
  }
  return ranges.filter(({ startLine, endLine }) => endLine > startLine);
}
