import { numberIn } from "../../support/json/scalars.js";
import { shown } from "../../support/json/tree.js";

export const AMBIGUITY_HINT = "save the numbers without thousands separators, and with one kind of decimal mark";

type Mark = "." | ",";

/** One mark before three digits, which may part the thousands or the decimals. */
const EITHER = /^[-+]?[1-9]\d{0,2}([.,])\d{3}$/;

const WITH_DECIMAL: Record<Mark, RegExp> = {
  ".": /^[-+]?(\d+|[1-9]\d{0,2}(,\d{3})+)?(\.\d*)?(e[-+]?\d+)?$/i,
  ",": /^[-+]?(\d+|[1-9]\d{0,2}(\.\d{3})+)?(,\d*)?(e[-+]?\d+)?$/i,
};

function bare(text: string): string {
  return text
    .trim()
    .replace("−", "-")
    .replace(/\s*%$/, "")
    .replace(/(?<=^[-+]?\d{1,3}(?:[\s'’]\d{3})*)[\s'’](?=\d{3}(?!\d))/g, "");
}

/** How one file writes its numbers, as told by those that can be read in only one way. */
export class NumberStyle {
  private readonly decimalMarks = new Set<Mark>();
  private groupsThousands = false;

  constructor(
    cells: string[],
    private readonly delimiter: string,
  ) {
    for (const cell of cells) {
      if (!/\d[.,]\d/.test(cell) || (this.decimalMarks.has(".") && /^-?\d+\.\d+$/.test(cell))) continue;
      const text = bare(cell);
      const [mark, rival] = marksOf(text);
      if (!mark || rival) continue;
      this.decimalMarks.add(mark);
      this.groupsThousands ||= text.includes(mark === "." ? "," : ".");
    }
  }

  /** The number, or why it is ambiguous, or undefined if it is no number. */
  read(written: string): number | string | undefined {
    if (this.delimiter === "," && !this.decimalMarks.has(",") && /^-?\d+(\.\d+)?$/.test(written))
      return Number(written);
    const text = bare(written);
    if (!/\d/.test(text)) return numberIn(text);
    const either = EITHER.exec(text)?.[1] as Mark | undefined;
    const mark = either ? this.decimalMarkBeside(either) : marksOf(text)[0];
    if (either && !mark)
      return `${shown(written)} may be ${Number(text.replace(either, "."))} or ${text.replace(either, "")}`;
    const number = mark && numberIn(text.replaceAll(mark === "." ? "," : ".", "").replace(mark, "."));
    return number !== undefined && written.endsWith("%") ? Number((number / 100).toPrecision(15)) : number;
  }

  private decimalMarkBeside(mark: Mark): Mark | undefined {
    const [known, rival] = this.decimalMarks;
    if (rival) return undefined;
    if (known)
      return known === mark || this.groupsThousands || (known === "." && this.delimiter === ",") ? known : undefined;
    // Semicolons are used where the comma is the decimal mark.
    return mark === (this.delimiter === ";" ? "," : ".") ? mark : undefined;
  }
}

function marksOf(text: string): Mark[] {
  return ([".", ","] as const).filter((mark) => WITH_DECIMAL[mark].test(text));
}
