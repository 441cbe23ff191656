// What the runtime may use of the compiler and, through it, of the grammar.
export type { SyntaxTree } from "../grammar/ast.js";
export { isError, type Diagnostic, type Label } from "../grammar/diagnostic.js";
export { LineMap, type Span } from "../grammar/source.js";
export { printable, renderDiagnostics, type RenderOptions } from "./render.js";
export { closest, didYouMean } from "./suggest.js";
