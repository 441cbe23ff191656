import { URI, Utils } from "vscode-uri";
import { analyze, AnalysisCache, type Program } from "../compiler/program.js";
import type { SyntaxTree } from "../grammar/ast.js";
import type { Span } from "../grammar/source.js";

/** How the server reaches files. A file's name is its URI. */
export interface Files {
  library: string[];
  read(uri: string): string | { problem: string };
  /** Every `.ucm` file of the workspace. */
  list(): string[];
}

/** Editors spell one URI in several ways. */
export function canonical(uri: string): string {
  return URI.parse(uri).toString();
}

export function resolveFrom(uri: string, path: string): string {
  const slashed = path.replaceAll("\\", "/").replace(/^([A-Za-z]:\/)/, "/$1");
  return Utils.resolvePath(Utils.dirname(URI.parse(uri)), slashed).toString();
}

/** One file and all that it can see, checked. */
export interface Analysis {
  file: string;
  tree: SyntaxTree;
  program: Program;
}

interface Checked {
  analysis: Analysis;
  /** The text of each file that it asked for. */
  read: Map<string, string | undefined>;
}

/** The open files over those on disk, and the analysis of each for as long as what it read stays the same. */
export class Workspace {
  private readonly open = new Map<string, string>();

  private readonly analyses = new Map<string, Checked>();
  /** Files that are not open, but whose analyses are wanted again and again. One that is on no disk has its text here. */
  private kept = new Map<string, string | undefined>();
  private readonly libraryTexts = new Map<string, ReturnType<Files["read"]>>();

  constructor(
    private readonly files: Files,
    private readonly cache = new AnalysisCache(),
  ) {}

  get openFiles(): string[] {
    return [...this.open.keys()];
  }

  setText(file: string, text: string): void {
    this.open.set(file, text);
  }

  close(file: string): void {
    this.open.delete(file);
    this.analyses.delete(file);
    this.cache.forget(file);
  }

  keep(files: Map<string, string | undefined>): void {
    for (const file of this.kept.keys()) if (!files.has(file) && !this.open.has(file)) this.close(file);
    this.kept = files;
  }

  /** The files whose diagnostics the editor is told of: the open ones, and the models of open instances. */
  get watchedFiles(): string[] {
    return [...new Set([...this.open.keys(), ...this.kept.keys()])];
  }

  isImagined(file: string): boolean {
    return this.kept.get(file) !== undefined;
  }

  /** The workspace's `.ucm` files, saved or not. */
  allFiles(): string[] {
    return [...new Set([...this.open.keys(), ...this.files.list()])];
  }

  isLibrary(file: string): boolean {
    return this.files.library.includes(file);
  }

  text(file: string): string | undefined {
    const text = this.read(file);
    return typeof text === "string" ? text : undefined;
  }

  tree(file: string): SyntaxTree {
    return this.cache.tree(file, this.text(file) ?? "");
  }

  /** `edited` holds texts to use in place of the real ones, for a trial. */
  analyze(file: string, edited?: Map<string, string>): Analysis {
    if (edited) return this.check(file, edited).analysis;
    const current = this.current(file) ?? this.check(file);
    if (this.open.has(file) || this.kept.has(file)) this.analyses.set(file, current);
    return current.analysis;
  }

  /** Enough of an analysis to complete at an offset, which is sooner had than the whole. */
  analyzeAround(file: string, offset: number): Analysis {
    const current = this.current(file);
    if (current) return current.analysis;
    // In a block that is not closed, the cursor may stand after its last statement.
    const around = this.tree(file).statements.findLast(({ span }) => span.start <= offset);
    return this.check(file, undefined, { file, start: around?.span.start ?? offset, end: offset }).analysis;
  }

  private current(file: string): Checked | undefined {
    const known = this.analyses.get(file);
    return known && [...known.read].every(([other, text]) => this.text(other) === text) ? known : undefined;
  }

  private check(file: string, edited?: Map<string, string>, focus?: Span): Checked {
    const read = new Map<string, string | undefined>();
    const host = {
      library: this.libraryFor(file),
      resolve: resolveFrom,
      read: (other: string): ReturnType<Files["read"]> => {
        const text = edited?.get(other) ?? this.read(other);
        read.set(other, typeof text === "string" ? text : undefined);
        return text;
      },
    };
    const program = analyze(host, file, this.cache, focus);
    return { analysis: { file, program, tree: program.trees.get(file) ?? this.tree(file) }, read };
  }

  private read(file: string): ReturnType<Files["read"]> {
    const text = this.open.get(file) ?? this.kept.get(file) ?? this.libraryTexts.get(file) ?? this.files.read(file);
    if (this.isLibrary(file) && !this.open.has(file)) this.libraryTexts.set(file, text);
    return text;
  }

  /** Someone who works on another copy of the standard library wants that copy checked, not set over ours. */
  private libraryFor(file: string): string[] {
    const folder = file.slice(0, file.lastIndexOf("/") + 1);
    if (this.isLibrary(file) || !folder.endsWith("/stdlib/") || this.text(`${folder}slots.ucm`) === undefined)
      return this.files.library;
    const names = [...this.files.library, ...this.allFiles().filter((other) => other.startsWith(folder))].map((other) =>
      other.slice(other.lastIndexOf("/") + 1),
    );
    return [...new Set(names)].map((name) => folder + name).filter((other) => this.text(other) !== undefined);
  }
}
