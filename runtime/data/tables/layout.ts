import { type EntityIr, type FieldIr, PARAMETERS } from "../../../compiler/ir.js";
import { normalKey } from "../../support/json/tree.js";
import { HEADER_KEYS } from "../instance/scenario.js";
import { LABEL_KEYS } from "../instance/unread-keys.js";

// What the files and the columns of a folder of tables are called. The reader and the writer both go by this.

/** Holds what is not a section, such as the credits of a benchmark. */
export const OTHER_FILE = "Other";

/** The heading of the one column that a parameter has. */
export const VALUE = "Value";

export type Field = Pick<FieldIr, "key" | "shape" | "series" | "value" | "default">;

/** A key, and the item of its list or map if it is only one of them. */
export interface Heading {
  name: string;
  item?: string;
}

function textField(key: string): Field {
  return { key, shape: "one", series: false, value: { kind: "text" } };
}

/** The keys that a model declares for a section. */
export class SectionLayout {
  readonly name: string;
  readonly isDeclared: boolean;
  private readonly fields = new Map<string, Field>();

  constructor(written: string, entities: EntityIr[]) {
    const isBranches = normalKey(written) === "branches";
    const readers = entities.filter(
      ({ section }) => normalKey(section) === normalKey(isBranches ? "Transmission lines" : written),
    );
    this.isDeclared = readers.length > 0;
    this.name = isBranches ? written : (readers[0]?.section ?? written);
    const declared = readers.flatMap(({ fields, filter }) => [...(filter ? [textField(filter.key)] : []), ...fields]);
    const { version, name, start } = HEADER_KEYS;
    const texts = this.name === PARAMETERS ? [version, name, start] : Object.values(LABEL_KEYS);
    // A user's fields come last, and so take a key that the library has too.
    for (const field of [...texts.map(textField), ...declared]) this.fields.set(normalKey(field.key), field);
  }

  field(key: string): Field | undefined {
    return this.fields.get(normalKey(key));
  }

  /** "Production cost curve (MW) [2]" is an item of a list, and "Branches [l1]" one of a map. */
  heading(text: string): Heading {
    const [, name, item] = (!this.field(text) && /^(.*?\S)\s*\[(.+)\]$/s.exec(text)) || [];
    const isItem = name !== undefined && (this.field(name)?.shape === "map" || /^\d+$/.test(item));
    return isItem ? { name, item } : { name: text };
  }
}

export function headingText({ name, item }: Heading): string {
  return item === undefined ? name : `${name} [${item}]`;
}

function escaped(text: string): string {
  return [...new TextEncoder().encode(text)]
    .map((byte) => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`)
    .join("");
}

/** A name that any file system takes. "Cost ($/MW)" becomes "Cost ($ per MW)". */
function filePart(name: string): string {
  return name
    .replace(
      /[%\\:*?"<>|\p{Cc}]|^[\s.~-]|[\s-]$| (?=per\b|-)|(?<=\/ ?per) |^(?=(con|prn|aux|nul|com\d|lpt\d)$)./giu,
      escaped,
    )
    .replaceAll("/", " per ");
}

export function fileNameOf(section: string, key?: string): string {
  return `${filePart(section)}${key === undefined ? "" : ` - ${filePart(key)}`}.csv`;
}

/** The section and the key that a file's name stands for. */
export function partsOfFileName(file: string, entities: EntityIr[]): { section: string; key?: string } {
  const loose = (text: string): string => normalKey(text.replace(/ per |%[0-9A-F]{2}/gi, "").replace(/[-_/?:]/g, ""));
  const unescaped = (text: string): string =>
    text
      .replace(/ per /gi, "/")
      .replace(/(%[0-9A-F]{2})+/gi, (bytes) => Buffer.from(bytes.replaceAll("%", ""), "hex").toString());
  const stem = file.replace(/\.csv$/i, "");
  const [section, ...rest] = stem.split(" - ");
  const key = rest.length > 0 ? unescaped(rest.join(" - ")) : undefined;
  const names = entities.flatMap((entity) => [
    { section: entity.section },
    ...entity.fields.map((field) => ({ section: entity.section, key: field.key })),
  ]) as { section: string; key?: string }[];
  const exact = { section: unescaped(section), key };
  // A name as it is written is taken at its word. One typed by hand may differ from the key in its punctuation.
  const isWritten = fileNameOf(exact.section, key) === file && stem.includes("%");
  const candidates = names.filter((each) => key === undefined || each.key !== undefined);
  const [only, rival] = new Map(
    candidates.filter((each) => loose(each.section + (each.key ?? "")) === loose(stem)).map((each) => [each.key, each]),
  ).values();
  return only && !rival && !isWritten ? only : exact;
}
