import { createScanner, type JSONScanner } from "jsonc-parser";
import { LIMITS } from "../limits.js";
import type { Report } from "./report.js";
import { JsonObject, type Json } from "./tree.js";

// jsonc-parser's token kinds are a const enum, which cannot be imported from a bundle.
const [OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET, COMMA, COLON] = [1, 2, 3, 4, 5, 6];
const [NULL, TRUE, FALSE, STRING, NUMBER, UNKNOWN, END] = [7, 8, 9, 10, 11, 16, 17];

const pythonWords = new Map<string, Json>([
  ["Infinity", Infinity],
  ["NaN", NaN],
  ["True", true],
  ["False", false],
  ["None", null],
]);

class Malformed extends Error {}

/** JSON with comments, trailing commas and Python's words, which reports equal keys and keeps each key's place. */
class JsonParser {
  private readonly scanner: JSONScanner;
  private token = 0;

  constructor(
    private readonly text: string,
    private readonly report: Report,
  ) {
    this.scanner = createScanner(text, true);
  }

  document(): JsonObject {
    this.advance();
    if (this.token === END) this.fail("the file is empty");
    if (this.token !== OPEN_BRACE) this.unexpected("`{`, as the file must hold one JSON object");
    const root = this.object(0);
    if (this.token === END) return root;
    // Anything but stray closers may be data that a misplaced brace has cut off.
    const at = this.scanner.getTokenOffset();
    if (/[^\s}\],;\cZ\0]/.test(this.text.slice(at)))
      this.fail("there is more after the `}` that ends the file's object");
    this.report.warn({ code: "json", message: "stray characters after the JSON are ignored", at });
    return root;
  }

  private advance(): void {
    this.token = this.scanner.scan();
  }

  private fail(message: string, hint?: string): never {
    this.report.error({ code: "json", message, at: this.scanner.getTokenOffset(), hint });
    throw new Malformed();
  }

  private unexpected(wanted: string): never {
    if (this.token === END) this.fail(`expected ${wanted}, but the file ends here`, "it may have been cut short");
    const start = this.scanner.getTokenOffset();
    const found = this.text.slice(start, start + Math.min(30, this.scanner.getTokenLength()));
    const hint = /^['‘’“”]/.test(found) ? "JSON takes straight double quotes" : undefined;
    this.fail(`expected ${wanted}, but found \`${found}\``, hint);
  }

  private value(depth: number): Json {
    if (depth > LIMITS.jsonDepth) this.fail(`this is nested more than ${LIMITS.jsonDepth} deep, which is the limit`);
    if (this.token === OPEN_BRACE) return this.object(depth);
    if (this.token === OPEN_BRACKET) return this.list(depth);
    const value = this.scalar();
    this.advance();
    return value;
  }

  private scalar(): Json {
    const { token, scanner } = this;
    if (token === STRING) return this.string();
    if (token === NUMBER && scanner.getTokenError() === 0) return Number(scanner.getTokenValue());
    if (token === TRUE || token === FALSE || token === NULL) return token === NULL ? null : token === TRUE;
    if (token === UNKNOWN && this.text.startsWith("-Infinity", scanner.getTokenOffset())) {
      this.advance();
      if (scanner.getTokenValue() === "Infinity") return -Infinity;
    }
    const word = token === UNKNOWN ? pythonWords.get(scanner.getTokenValue()) : undefined;
    return word === undefined ? this.unexpected("a value") : word;
  }

  private string(): string {
    if (this.scanner.getTokenError() !== 0) this.fail("this text is not closed, or holds a bad escape or a raw tab");
    return this.scanner.getTokenValue();
  }

  private list(depth: number): Json[] {
    const items: Json[] = [];
    this.advance();
    while (this.token !== CLOSE_BRACKET) {
      items.push(this.value(depth + 1));
      if (this.token === COMMA) this.advance();
      else if (this.token !== CLOSE_BRACKET) this.unexpected("`,` or `]`");
    }
    this.advance();
    return items;
  }

  private object(depth: number): JsonObject {
    const object = new JsonObject(this.scanner.getTokenOffset());
    this.advance();
    while (this.token !== CLOSE_BRACE) {
      if (this.token !== STRING) this.unexpected("a key in double quotes");
      const at = this.scanner.getTokenOffset();
      const key = this.string();
      this.advance();
      if (this.token !== COLON) this.unexpected("`:`");
      this.advance();
      const entry = { key, value: this.value(depth + 1), at };
      const earlier = object.entries.get(key);
      if (earlier) {
        const also = [{ ...this.report.label(earlier), text: "the first" }];
        const message = `${JSON.stringify(key)} appears twice, so one of the two would be lost`;
        this.report.error({ code: "duplicate-key", message, at: entry, also });
      } else {
        object.entries.set(key, entry);
      }
      if (this.token === COMMA) this.advance();
      else if (this.token !== CLOSE_BRACE) this.unexpected("`,` or `}`");
    }
    this.advance();
    return object;
  }
}

/** The object in `text`, or undefined after reporting why it cannot be read. */
export function parseJson(text: string, report: Report): JsonObject | undefined {
  try {
    return new JsonParser(text, report).document();
  } catch (error) {
    if (error instanceof Malformed) return undefined;
    throw error;
  }
}
