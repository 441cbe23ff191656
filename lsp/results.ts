import type { AnySymbol } from "../compiler/symbols.js";
import type { Statement } from "../grammar/ast.js";
import type { Diagnostic } from "../grammar/diagnostic.js";
import type { Span } from "../grammar/source.js";
import { markdownInline } from "../runtime/views/doc/render.js";
import type { Answer } from "../runtime/views/explain/answers.js";
import type { JobResult, Solved, Work } from "./engine.js";
import { codeBlock } from "./features/describe.js";
import { instanceDirectives, statementKeys } from "./features/instance.js";
import { statementsAt } from "./features/locate.js";
import { placeKey } from "./features/navigation.js";
import type { OpenInstances } from "./instances.js";
import type { Analysis, Workspace } from "./workspace.js";

interface Solve {
  solved: Solved;
  report?: string;
  /** What it was solved on. */
  sources: Record<string, string>;
  instances: string[];
  stamp: string;
  /** The name that edits do not change, for each statement's place at the time. */
  keys: Map<string, string>;
  answers: Map<string, Answer>;
}

/** The last solve of each model, as it bears on the source now. After an edit it is still shown, and marked stale. */
export class Results {
  /** The latest comes last. */
  private readonly solves = new Map<string, Solve>();

  constructor(
    private readonly workspace: Workspace,
    private readonly instances: OpenInstances,
  ) {}

  /** To be called before a solve begins, as the user may go on typing. Gives the function that takes its result. */
  expect({ file, program }: Analysis, { ir, instances }: Work): (result: JobResult) => void {
    const stamp = this.instances.stampOf(instances);
    return ({ solved, report }) => {
      if (!solved) return;
      const keys = new Map(
        [...program.trees.values()].flatMap((tree) =>
          [...statementKeys(tree)].map(([{ span }, key]) => [placeKey(span), key] as const),
        ),
      );
      const answers = new Map(solved.answers.map((answer) => [keys.get(placeKey(answer.span)) ?? "", answer]));
      const sources = { ...ir.sources, [file]: program.trees.get(file)?.text ?? "" };
      this.solves.delete(file);
      this.solves.set(file, { solved, report, sources, instances, stamp, keys, answers });
    };
  }

  get staleModels(): string[] {
    return [...this.solves].filter(([, solve]) => this.isStale(solve)).map(([file]) => file);
  }

  /** How a model's last solve ended. */
  outcomeOf(file: string): { headline: string; report?: string } | undefined {
    const solve = this.solves.get(file);
    return solve && { headline: this.mark(solve) + solve.solved.headline, report: solve.report };
  }

  lenses({ file, tree }: Analysis): { span: Span; title: string }[] {
    const solve = this.solveWith(file);
    if (!solve) return [];
    const mark = this.mark(solve);
    return [...statementKeys(tree)].flatMap(([{ kind, span }, key]) => {
      const answer = kind === "constraint" || kind === "cost" ? solve.answers.get(key) : undefined;
      return answer ? [{ span, title: mark + answer.summary }] : [];
    });
  }

  /** As Markdown. `statement` picks one of the declarations of a constraint that has several. */
  answerFor(file: string, symbol: AnySymbol, statement?: Statement): string | undefined {
    const solve = this.solveWith(file);
    if (!solve || !symbol.span) return undefined;
    const isDeclaration =
      statement?.kind === symbol.kind && "header" in statement && statement.header.name.text === symbol.name;
    const tree = this.workspace.tree(isDeclaration ? file : symbol.span.file);
    const node = isDeclaration ? statement : statementsAt(tree.statements, symbol.span.start).at(-1);
    if (!node || !("header" in node) || node.header.name.text !== symbol.name) return undefined;
    // What a slot provides is declared by the component that fills it.
    const provided = ({ kind, name }: Answer): boolean =>
      node.kind === "provides" && (kind === "var" || kind === "let") && name === symbol.name;
    const answer = solve.answers.get(statementKeys(tree).get(node) ?? "-") ?? solve.solved.answers.find(provided);
    if (!answer) return undefined;
    const lead = this.isStale(solve) ? "**Stale, from before the last edit:**" : "**In the solution:**";
    return `${lead} ${markdownInline(answer.summary)}${answer.lines.length > 0 ? `\n\n${codeBlock("text", answer.lines.join("\n"))}` : ""}`;
  }

  /** Where a constraint of a solved model is declared now. */
  placeOf(file: string, constraint: string): Span | undefined {
    const solve = this.solves.get(file);
    const answer = solve?.solved.answers.findLast(({ kind, name }) => kind === "row" && name === constraint);
    return solve && answer && this.moved(solve, answer.span);
  }

  /** What is not about a line of the user's stands on the line that names the instance. */
  diagnosticsOf({ file, tree }: Analysis): Diagnostic[] {
    const solve = this.solves.get(file);
    const directive = instanceDirectives(tree).at(0);
    if (!solve || !directive) return [];
    const isStale = this.isStale(solve);
    return solve.solved.diagnostics.flatMap((found) => {
      const spans = found.labels.map(({ span }) => this.moved(solve, span));
      const isOwn = found.labels.length > 0 && !this.workspace.isLibrary(found.labels[0].span.file);
      if (isOwn && !spans[0]) return [];
      const labels = found.labels.flatMap((label, at) => (spans[at] ? [{ ...label, span: spans[at] }] : []));
      return [
        {
          ...found,
          severity: isStale ? "warning" : found.severity,
          message: this.mark(solve, isStale) + found.message,
          labels: isOwn ? labels : [{ span: directive.span }, ...labels],
        },
      ];
    });
  }

  /** A file's own solve, or else the latest of a model that has the file in it. */
  private solveWith(file: string): Solve | undefined {
    return this.solves.get(file) ?? [...this.solves.values()].findLast(({ sources }) => Object.hasOwn(sources, file));
  }

  private isStale({ sources, instances, stamp }: Solve): boolean {
    return (
      Object.entries(sources).some(([file, text]) => this.workspace.text(file) !== text) ||
      this.instances.stampOf(instances) !== stamp
    );
  }

  private mark(solve: Solve, isStale = this.isStale(solve)): string {
    return isStale ? "stale: " : "";
  }

  /** Undefined if the statement is gone. */
  private moved({ sources, keys }: Solve, span: Span): Span | undefined {
    if (this.workspace.text(span.file) === sources[span.file]) return span;
    const wanted = keys.get(placeKey(span));
    return [...statementKeys(this.workspace.tree(span.file))].find(([, key]) => key === wanted)?.[0].span;
  }
}
