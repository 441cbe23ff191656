// A case is a MATLAB function. This reads the assignments of plain values in it, and refuses any other statement.

export interface CaseValue<Value = number | string> {
  value: Value;
  /** Where it stands in the text. */
  start: number;
  end: number;
}

/** A field of the case. A lone number or text is a table of one cell. */
export interface CaseField extends CaseValue<CaseValue[][]> {
  name: string;
}

const BLANK = /(?:[ \t\f\u00a0]+|\.\.\.[^\n]*\n|[%#][^\r\n]*)*/y;
const BLOCK_COMMENT = /(?<=^|\n)[ \t]*[%#]\{[ \t\r]*\n[^]*?\n[ \t]*[%#]\}[^\n]*/y;
const NUMBER = /[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|inf|nan)(?=[\s,;\]}%#]|\.\.\.|$)/iy;
const TEXT = /'(?:[^'\r\n]|'')*'|"(?:[^"\r\n]|"")*"/y;
const ASSIGNMENT = /([a-z]\w*(?:\.[a-z]\w*)*)[ \t]*=(?!=)/iy;
/** Statements that change no table. */
const HARMLESS = /(?:end(?:function)?|define_constants|\[[\w\s,.]*\]\s*=\s*idx_\w+)(?=[ \t]*(?:[;,%#\r\n]|$))/y;

class Malformed extends Error {}

class CaseParser {
  private at = 0;
  /** What the function calls its result. In version 1 of the format, each table is a result of its own. */
  private prefix = "mpc.";

  constructor(
    private readonly text: string,
    private readonly fail: (place: Omit<CaseValue, "value">, message: string, hint?: string) => void,
  ) {}

  fields(): Map<string, CaseField> {
    const fields = new Map<string, CaseField>();
    let hasHeader = false;
    while (this.skipSeparators()) {
      const start = this.at;
      const header = !hasHeader && this.take(/function\s+(?:\[([^\]]*)\]|(\w+))\s*=[^\r\n;]*/y);
      if (header) {
        const result = (header[1] ?? header[2]).trim();
        this.prefix = /[\s,]/.test(result) ? "" : `${result}.`;
        hasHeader = true;
      } else if (!this.take(HARMLESS)) {
        const target = this.take(ASSIGNMENT)?.[1];
        const end = start + (target?.length ?? 0);
        const value = target === undefined ? undefined : this.value();
        if (!target || !value || !this.endsStatement()) this.refuse(start);
        const name = target.slice(this.prefix.length);
        if (target.startsWith(this.prefix)) fields.set(name, { name, value, start, end });
      }
    }
    return fields;
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  private skipBlanks(): void {
    this.take(BLOCK_COMMENT);
    this.take(BLANK);
  }

  /** Says whether anything follows. */
  private skipSeparators(): boolean {
    do this.skipBlanks();
    while (this.take(/[;,\r\n\cZ]/y));
    return this.at < this.text.length;
  }

  private endsStatement(): boolean {
    this.skipBlanks();
    return this.at === this.text.length || /[;,\r\n]/.test(this.text[this.at]);
  }

  private stop(start: number, message: string, hint?: string): never {
    const length = this.text.slice(start, start + 80).search(/[\r\n]|$/);
    this.fail({ start, end: start + length }, message, hint);
    throw new Malformed();
  }

  private refuse(start: number): never {
    const hint =
      "a case is read and never run; in MATPOWER, `savecase('plain.m', loadcase('this'))` writes its tables as numbers";
    return this.stop(start, "this is not an assignment of plain values, and it may change the case", hint);
  }

  private cell(): CaseValue | undefined {
    const start = this.at;
    const number = this.take(NUMBER)?.[0];
    if (number) return { value: Number(number.replace(/inf/i, "Infinity").replace(/d/i, "e")), start, end: this.at };
    const text = this.take(TEXT)?.[0];
    return text ? { value: text.slice(1, -1).replaceAll(text[0] + text[0], text[0]), start, end: this.at } : undefined;
  }

  private value(): CaseValue[][] | undefined {
    this.skipBlanks();
    const start = this.at;
    if (!this.take(/[[{]/y)) {
      const cell = this.cell();
      return cell && [[cell]];
    }
    const rows: CaseValue[][] = [[]];
    for (this.skipBlanks(); !this.take(/[\]}]/y); this.skipBlanks()) {
      if (this.at === this.text.length)
        this.stop(start, "this table is not closed", "the file may have been cut short");
      if (this.take(/[;\r\n]/y)) rows.push([]);
      else if (!this.take(/,/y)) rows[rows.length - 1].push(this.cell() ?? this.refuse(this.at));
    }
    return rows.filter((row) => row.length > 0);
  }
}

/** The fields of a case by name, such as "bus" and "reserves.req", or undefined after `fail` has heard why not. */
export function parseCase(
  text: string,
  fail: ConstructorParameters<typeof CaseParser>[1],
): Map<string, CaseField> | undefined {
  try {
    return new CaseParser(text, fail).fields();
  } catch (error) {
    if (error instanceof Malformed) return undefined;
    throw error;
  }
}
