import type { IToken } from "chevrotain";
import type { Statement, SyntaxTree } from "./ast.js";

/** More tokens than any rule looks past the end of its statement. */
const LOOK_AHEAD = 110;

/** All that the reading of a statement depends on, besides its text. */
export interface Context {
  nesting: number;
  inEntity: boolean;
}

/** The length of the start that two texts share, and of the end that they share after it. */
function sharedEnds(a: string, b: string): [number, number] {
  const most = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  while (head < most && a.charCodeAt(head) === b.charCodeAt(head)) head++;
  while (head + tail < most && a.charCodeAt(a.length - 1 - tail) === b.charCodeAt(b.length - 1 - tail)) tail++;
  return [head, tail];
}

/** A copy of a part of a tree, `distance` further on in its file. */
function moved(node: object, distance: number): object {
  if (Array.isArray(node)) return node.map((item: object) => moved(item, distance));
  const copy: Record<string, unknown> = { ...node };
  for (const key in copy) {
    const value = copy[key];
    if (typeof value !== "object" || value === null) continue;
    if (key === "span" || key === "opSpan") {
      const { file, start, end } = value as Statement["span"];
      copy[key] = { file, start: start + distance, end: end + distance };
    } else copy[key] = moved(value, distance);
  }
  return copy;
}

/** The statements of an earlier version of a file that an edit cannot have changed. */
export class Reusable {
  /** By where each starts in the new text. */
  private readonly found = new Map<number, Context & { statement: Statement }>();

  constructor(earlier: SyntaxTree, text: string, tokens: IToken[]) {
    const [head, tail] = sharedEnds(earlier.text, text);
    const untouched = tokens.findLastIndex(({ startOffset }) => startOffset < head);
    const safeUntil = tokens[untouched - LOOK_AHEAD]?.startOffset ?? 0;
    const [safeFrom, distance] = [earlier.text.length - tail, text.length - earlier.text.length];
    const faults = earlier.diagnostics.map(({ labels }) => labels[0].span.start).sort((a, b) => a - b);
    let nextFault = 0;

    const collect = (statements: Statement[], nesting: number, inEntity: boolean): void => {
      for (const statement of statements) {
        const { start, end } = statement.span;
        while (faults[nextFault] < start) nextFault++;
        // The parser has to read a statement again to report its errors.
        const isSound = !statement.broken && !(faults[nextFault] <= end);
        if (isSound && (end <= safeUntil || start >= safeFrom))
          this.found.set(start >= safeFrom ? start + distance : start, { statement, nesting, inEntity });
        else if ("body" in statement)
          collect(statement.body, nesting + 1, statement.kind === "entity" || statement.kind === "extend");
      }
    };
    collect(earlier.statements, 0, false);
  }

  /** The statement that the parser would read from `start`, if it is known. */
  at(start: number, { nesting, inEntity }: Context): Statement | undefined {
    const known = this.found.get(start);
    if (known?.nesting !== nesting || known.inEntity !== inEntity) return undefined;
    const distance = start - known.statement.span.start;
    return distance === 0 ? known.statement : (moved(known.statement, distance) as Statement);
  }
}
