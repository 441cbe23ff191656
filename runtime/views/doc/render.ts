import type { ModelIr } from "../../../compiler/ir.js";
import type { Model } from "../../model/model.js";
import { outline, type Part } from "./outline.js";

/** Sets prose, whose odd pieces between backticks are code. */
function inline(text: string, plain: (piece: string) => string, code: (piece: string) => string): string {
  const pieces = text.replace(/(?<!\n)\n(?!\n)/g, " ").split(/`([^`\n]*)`/);
  return pieces.map((piece, at) => (at % 2 === 1 ? code(piece) : plain(piece))).join("");
}

export function markdownInline(text: string): string {
  const plain = (piece: string): string => piece.replace(/[\\`*_[\]<>$|&#~]/g, "\\$&").replace(/^[-+=]/gm, "\\$&");
  return inline(text, plain, (piece) => `\`${piece}\``);
}

function markdownPart(part: Part): string {
  switch (part.kind) {
    case "heading":
      return `${"#".repeat(part.level)} ${markdownInline(part.text)}`;
    case "prose":
      return markdownInline(part.text);
    case "math":
      return `$$\n\\begin{aligned}\n${part.lines.map((line) => `& ${line}`).join(" \\cr\n")}\n\\end{aligned}\n$$`;
    case "table": {
      const cell = (text: string): string => markdownInline(text.replace(/\s+/g, " ")).replace(/(?<!\\)\|/g, "\\|");
      return [part.head, part.head.map(() => undefined), ...part.rows]
        .map((row) => `| ${row.map((text) => (text === undefined ? "---" : cell(text))).join(" | ")} |`)
        .join("\n");
    }
  }
}

function latexInline(text: string): string {
  const plain = (piece: string): string =>
    piece.replace(/[\\{}$&#^_%~<>|"`[\]]/g, (mark) => `{\\char${mark.charCodeAt(0)}}`);
  return inline(
    text,
    plain,
    (piece) =>
      `\\texttt{${plain(piece)
        .replace(/\{\\char(95|91)\}|\./g, "$&\\allowbreak{}")
        .replaceAll("--", "-{}-")}}`,
  );
}

function latexPart(part: Part): string {
  switch (part.kind) {
    case "heading":
      return part.level === 1
        ? `{\\LARGE\\bfseries ${latexInline(part.text)}}\\medskip`
        : `\\${part.level === 2 ? "" : "sub"}section*{${latexInline(part.text)}}`;
    case "prose":
      return `${latexInline(part.text)}\\nopagebreak`;
    case "math":
      return `\\[\\begin{aligned}\n${part.lines.map((line) => `& ${line}`).join(" \\\\\n")}\n\\end{aligned}\\]`;
    case "table": {
      const columns = part.widths
        .map((width) => `>{\\raggedright\\arraybackslash}p{\\dimexpr${width / 100}\\linewidth-2\\tabcolsep}`)
        .join("");
      const row = (cells: string[]): string =>
        `${cells.map((cell) => latexInline(cell.replace(/\s+/g, " "))).join(" & ")} \\\\`;
      return [
        `{\\footnotesize\\begin{longtable}{${columns}}`,
        `${row(part.head)} \\hline`,
        ...part.rows.map(row),
        "\\end{longtable}}",
      ].join("\n");
    }
  }
}

const PREAMBLE = String.raw`\documentclass[fleqn]{article}
\usepackage{iftex}
\ifPDFTeX\usepackage[T1]{fontenc}\usepackage{lmodern}\else\usepackage{fontspec}\fi
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,amssymb,array,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\setlength{\extrarowheight}{2pt}
\setlength{\mathindent}{1em}
\begin{document}
\raggedright`;

export type DocFormat = "markdown" | "latex";

export function typesetIr(ir: ModelIr, format: DocFormat, { ownFirst = false } = {}): string {
  // Markdown takes a double backslash for an escape.
  if (format === "markdown") return `${outline(ir, "\\cr", ownFirst).map(markdownPart).join("\n\n")}\n`;
  const body = outline(ir, "\\\\", ownFirst).map((part) => (part.kind === "math" ? "\n" : "\n\n") + latexPart(part));
  return `${PREAMBLE}${body.join("")}\n\n\\end{document}\n`;
}

/** A model as mathematics, with its sets, data and documentation. */
export function typeset(model: Model, format: DocFormat = "markdown"): string {
  return typesetIr(model.ir, format);
}
