import { seeded } from "./instances.js";

const NOISE = [
  ..."{}[](),.:=+-*/<>\"'\\\n\t\0🙂",
  "..",
  "///",
  "\r\n",
  "1e999",
  "-1",
  "null",
  "[]",
  "{}",
  '""',
  " in ",
  " where ",
  " if ",
];

/** A text of the corpus after a few cuts, swaps of words, splices and bits of noise. */
export function mutated(corpus, seed) {
  const { whole, pick } = seeded(seed);
  let text = pick(corpus);
  for (let edits = whole(1, 4); edits > 0; edits--) {
    const at = whole(0, text.length);
    const [before, after, other] = [text.slice(0, at), text.slice(at), pick(corpus)];
    text = pick([
      () => before,
      () => before + after.slice(whole(1, 40)),
      () => before + pick(NOISE) + after,
      () => before + other.substr(whole(0, other.length), whole(1, 80)) + after,
      () => before + after.replace(/\w+/, () => pick(other.match(/\w+/g))),
      () => before + after.replace(/\w+/, () => pick(text.match(/\w+/g) ?? [""])),
      () => before + after.replace(/-?\d[\d.]*/, () => pick(["0", "-1", "1e308", "0.5", "[]", '"x"', "null", "[[1]]"])),
    ])();
  }
  return text;
}
