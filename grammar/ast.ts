import type { Diagnostic } from "./diagnostic.js";
import type { Span } from "./source.js";

/** A name or a quoted text. A name that is missing from the source has empty text. */
export interface Word {
  text: string;
  span: Span;
}

export interface UnitExpr {
  factors: { name: Word; power: number }[];
  span: Span;
}

export type TypeExpr = { span: Span } & (
  | { kind: "named"; unit: UnitExpr }
  | { kind: "set"; element: Word }
  | { kind: "list"; element: TypeExpr }
  | { kind: "map"; key: Word; value: TypeExpr }
  | { kind: "choice"; choices: Word[] }
);

/** `name in domain where condition`, or `(name, other) in domain`. */
export interface Binder {
  name: Word;
  tuple?: { others: Word[]; span: Span };
  domain: Expr;
  where?: Expr;
}

export type BinaryOperator = "+" | "-" | "*" | "/" | "mod" | "^" | "and" | "or" | "in" | "..";
export const aggregators = ["sum", "min", "max", "any", "all"] as const;
export type Aggregator = (typeof aggregators)[number];

export type Expr = { span: Span } & (
  | { kind: "number"; value: number; unit?: UnitExpr }
  | { kind: "text"; value: string }
  | { kind: "bool"; value: boolean }
  | { kind: "none" }
  | { kind: "emptySet" }
  | { kind: "list"; items: Expr[] }
  | { kind: "listOf"; binders: Binder[]; body: Expr }
  | { kind: "tuple"; items: Expr[] }
  | { kind: "name"; name: Word }
  | { kind: "field"; of: Expr; name: Word }
  | { kind: "index"; of: Expr; args: Expr[] }
  | { kind: "call"; name: Word; args: Expr[] }
  | { kind: "aggregate"; op: Aggregator; binders: Binder[]; body: Expr }
  | { kind: "unary"; op: "-" | "not"; operand: Expr }
  | { kind: "binary"; op: BinaryOperator; opSpan: Span; left: Expr; right: Expr }
  | { kind: "compare"; operands: Expr[]; ops: Word[] }
  | { kind: "if"; condition: Expr; then: Expr; else: Expr }
  | { kind: "paren"; inner: Expr }
  | { kind: "missing" }
);

export type ExprOf<Kind extends Expr["kind"]> = Extract<Expr, { kind: Kind }>;

/** `name[indices] where condition`, which opens most declarations. */
export interface Header {
  name: Word;
  indices: Expr[];
  where?: Expr;
  /** Covers the name and the brackets. */
  span: Span;
}

export interface FieldBody {
  header: Header;
  type: TypeExpr;
  key: Word;
  default?: Expr;
}

/** The type of something that is defined elsewhere: by a slot's filler, or by the runtime. */
export interface SignatureBody {
  of: "var" | "let";
  firstStage: boolean;
  header: Header;
  type: TypeExpr;
  before: boolean;
}

/** `before value`, or `always before value`. */
export interface Earlier {
  before?: Expr;
  always: boolean;
}

export type StatementBody =
  | { kind: "import"; path: Word }
  | { kind: "unit"; name: Word; definition?: UnitExpr }
  | { kind: "option"; name: Word; type: TypeExpr; value: Expr }
  | ({ kind: "parameter" } & FieldBody)
  | ({ kind: "field" } & FieldBody)
  | {
      kind: "entity";
      name: Word;
      section: Word;
      filter?: { key: Word; value: Word };
      ownedBy?: Word;
      body: Statement[];
    }
  | { kind: "extend"; name: Word; body: Statement[] }
  | { kind: "fn"; name: Word; params: { name: Word; type: TypeExpr }[]; value: Expr }
  | { kind: "shared"; header: Header; type: TypeExpr }
  | ({ kind: "builtin" } & SignatureBody)
  | ({ kind: "provides" } & SignatureBody)
  | { kind: "slot"; name: Word; needs: Word[]; body: Statement[] }
  | { kind: "component"; name: Word; fills?: Word; needs: Word[]; body: Statement[] }
  | { kind: "model"; name: Word; parent?: Word; body: Statement[] }
  | { kind: "use"; name: Word }
  | { kind: "for"; binders: Binder[]; body: Statement[] }
  | { kind: "if"; condition: Expr; body: Statement[]; otherwise: Statement[] }
  | { kind: "set"; header: Header; binders: Binder[] }
  | { kind: "stage"; header: Header; firstStage: boolean }
  | ({ kind: "let"; header: Header; value: Expr } & Earlier)
  | ({ kind: "var"; firstStage: boolean; header: Header; type: TypeExpr; bounds?: Expr; ownedBy?: Expr } & Earlier)
  | { kind: "constraint"; lazy: boolean; replaces: boolean; header: Header; value: Expr }
  | { kind: "cost"; replaces: boolean; header: Header; value: Expr }
  | { kind: "add"; header: Header; sign: 1 | -1; value: Expr }
  | { kind: "output"; header: Header; value: Expr }
  | { kind: "require"; severity: "error" | "warning"; condition: Expr; message: Word }
  | { kind: "fix"; header: Header; value: Expr }
  | { kind: "drop"; header: Header };

export type Statement = StatementBody & {
  span: Span;
  doc?: string;
  /** It has a syntax error outside its braces, so whatever else is wrong there may only follow from that. */
  broken: boolean;
};

export type StatementOf<Kind extends Statement["kind"]> = Extract<Statement, { kind: Kind }>;

export interface SyntaxTree {
  file: string;
  text: string;
  statements: Statement[];
  comments: Word[];
  diagnostics: Diagnostic[];
}

export function childrenOf(statement: Statement): Statement[] {
  if (statement.kind === "if") return [...statement.body, ...statement.otherwise];
  return "body" in statement ? statement.body : [];
}
