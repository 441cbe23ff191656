import { expect } from "vitest";
import { LineMap } from "../../grammar/source.js";
import { analyzeSource } from "../../runtime/model/model.js";

/**
 * Checks a file whose comments mark each expected diagnostic, as `// ^^^ code: words of the message` under its place.
 * No other diagnostic may appear.
 */
export function expectDiagnostics(text) {
  const lines = text.split("\n");
  const isMark = (line) => /^\s*\/\/\s*\^/.test(line);
  const expected = lines.flatMap((line, at) => {
    const [, indent, carets, code, words] = /^(\s*\/\/\s*)(\^+) ([\w-]+)(?:: (.*))?$/.exec(line) ?? [];
    if (!carets) return [];
    const target = lines.findLastIndex((other, before) => before < at && !isMark(other));
    return [
      {
        line: target + 1,
        column: indent.length + 1,
        length: carets.length,
        code,
        message: expect.stringContaining(words ?? ""),
      },
    ];
  });
  const map = new LineMap(text);
  const found = analyzeSource({ text }).diagnostics.map(({ code, message, hint, labels: [{ span }] }) => ({
    ...map.position(span.start),
    length: Math.max(1, span.end - span.start),
    code,
    message: `${message} / ${hint}`,
  }));
  expect(found).toEqual(expected);
}
