import type { AnySymbol } from "../../compiler/symbols.js";
import type { Span } from "../../grammar/source.js";
import { resolveFrom, type Analysis, type Workspace } from "../workspace.js";
import { instanceDirectives } from "./instance.js";
import { referenceAt, touches } from "./locate.js";

/** Where a name comes from. For what a filler defines, that is its slot's declaration. */
export function originOf(symbol: AnySymbol): Span | undefined {
  return ("fulfils" in symbol && symbol.fulfils?.span) || symbol.span;
}

export function placeKey({ file, start }: Span): string {
  return `${file} ${start}`;
}

function distinct(spans: Span[]): Span[] {
  return [...new Map(spans.map((span) => [placeKey(span), span])).values()];
}

/** The analysis of each file of the workspace that can see `file`. */
export function analysesSeeing(workspace: Workspace, file: string, own: Analysis): Analysis[] {
  const others = workspace.allFiles().filter((other) => other !== own.file && !workspace.isLibrary(other));
  return [own, ...others.map((other) => workspace.analyze(other))].filter(({ program }) => program.trees.has(file));
}

export function definition(analysis: Analysis, offset: number): Span | undefined {
  const { tree, file } = analysis;
  const paths = [
    ...tree.statements.flatMap((node) => (node.kind === "import" ? [node.path] : [])),
    ...instanceDirectives(tree),
  ];
  const path = paths.find(({ span }) => touches(span, file, offset));
  if (path) return { file: resolveFrom(file, path.text), start: 0, end: 0 };
  const symbol = referenceAt(analysis, offset)?.symbol;
  return symbol?.span && touches(symbol.span, file, offset) ? originOf(symbol) : symbol?.span;
}

/** A slot's fillers, or their definitions of one thing that it provides. */
export function implementations(workspace: Workspace, analysis: Analysis, offset: number): Span[] {
  const symbol = referenceAt(analysis, offset)?.symbol;
  const origin = symbol && originOf(symbol);
  if (!origin) return [];
  const isIt = (span?: Span): boolean => span !== undefined && placeKey(span) === placeKey(origin);
  const found = analysesSeeing(workspace, origin.file, analysis)
    .flatMap(({ program }) => program.owners)
    .flatMap((owner): AnySymbol[] =>
      isIt(owner.fills?.span) ? [owner] : [...owner.values.values()].filter(({ fulfils }) => isIt(fulfils?.span)),
    );
  return distinct(found.flatMap(({ span }) => span ?? []));
}

export function references(workspace: Workspace, analysis: Analysis, offset: number, withDeclaration = true): Span[] {
  const symbol = referenceAt(analysis, offset)?.symbol;
  if (!symbol) return [];
  const origin = originOf(symbol);
  const isIt = (other: AnySymbol): boolean => {
    const span = originOf(other);
    return origin
      ? span?.start === origin.start && span.file === origin.file
      : !span && other.name === symbol.name && other.kind === symbol.kind;
  };
  const analyses =
    symbol.kind === "binder" ? [analysis] : analysesSeeing(workspace, origin?.file ?? analysis.file, analysis);
  const spans = analyses.flatMap(({ program }) =>
    program.findings.references.filter((reference) => isIt(reference.symbol)).map(({ span }) => span),
  );
  return distinct(spans).filter((span) => withDeclaration || !origin || placeKey(span) !== placeKey(origin));
}
