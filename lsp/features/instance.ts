import { closest } from "../../compiler/suggest.js";
import type { Diagnostic } from "../../grammar/diagnostic.js";
import type { Statement, SyntaxTree, Word } from "../../grammar/ast.js";
import { allStatements } from "../../grammar/walk.js";
import type { Span } from "../../grammar/source.js";
import type { Analysis } from "../workspace.js";
import type { EntityIr } from "../../compiler/ir.js";
import type { DataFinding } from "../engine.js";

/** One constraint as it comes out on an instance. */
export interface RowFacts {
  rows: number;
  nonzeros: number;
  /** There are more than were counted. */
  more: boolean;
  example?: string;
}

/** What building a file's model on its instance has shown. It may be a few edits old. */
export interface InstanceFacts {
  members: Map<string, string[]>;
  /** By `statementKeys`. Absent if the model could not be built. */
  rows?: Map<string, RowFacts>;
  diagnostics: Diagnostic[];
  inData: DataFinding[];
  /** Of the model, or of the last one that had no errors. */
  entities: EntityIr[];
}

/** The instance files that `// instance: PATH` comments name, one for each scenario. */
export function instanceDirectives({ comments }: SyntaxTree): Word[] {
  return comments.flatMap(({ text, span }) => {
    const path = /^\/\/\s*instance:\s*(.*\S)/.exec(text)?.[1];
    return path === undefined ? [] : [{ text: path, span }];
  });
}

/** Names each statement that has a header in a way that edits elsewhere do not change. */
export function statementKeys(tree: SyntaxTree): Map<Statement, string> {
  const keys = new Map<Statement, string>();
  const counts = new Map<string, number>();
  for (const owner of tree.statements) {
    for (const node of allStatements([owner])) {
      if (!("header" in node)) continue;
      const name = `${tree.file} ${"name" in owner ? owner.name.text : ""} ${node.kind} ${node.header.name.text}`;
      counts.set(name, (counts.get(name) ?? 0) + 1);
      keys.set(node, `${name} ${counts.get(name)}`);
    }
  }
  return keys;
}

export function lenses({ tree }: Analysis, facts?: InstanceFacts): { span: Span; title: string }[] {
  const count = (size: number, noun: string, more: boolean): string =>
    `${more ? "over " : ""}${size.toLocaleString("en-US")} ${noun}${size === 1 ? "" : "s"}`;
  return [...statementKeys(tree)].flatMap(([{ span }, key]) => {
    const row = facts?.rows?.get(key);
    return row
      ? [{ span, title: `${count(row.rows, "row", row.more)}, ${count(row.nonzeros, "nonzero", row.more)}` }]
      : [];
  });
}

/** Names such as `"g3"` that the instance does not have. */
export function unknownMembers({ program, file }: Analysis, facts?: InstanceFacts): Diagnostic[] {
  return program.findings.members.flatMap(({ entity, name, span }): Diagnostic[] => {
    const names = facts?.members.get(entity);
    if (span.file !== file || !names || names.includes(name)) return [];
    const meant = closest(name, names);
    const fix =
      meant === undefined
        ? undefined
        : { title: `change to ${JSON.stringify(meant)}`, edits: [{ span, text: quoted(meant) }] };
    return [
      {
        severity: "error",
        code: "unknown-member",
        message: `the instance has no ${entity} ${JSON.stringify(name)}`,
        labels: [{ span }],
        fix,
      },
    ];
  });
}

export function quoted(name: string): string {
  return `"${name.replace(/["\\]/g, "\\$&")}"`;
}
