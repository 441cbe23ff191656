import { distance } from "fastest-levenshtein";

/** The candidate that `text` is most likely a misspelling of. */
export function closest(text: string, candidates: Iterable<string>): string | undefined {
  const wanted = text.slice(0, 200).toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.floor((wanted.length + 1) / 3)) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - wanted.length) >= bestDistance) continue;
    const apart = distance(wanted, candidate.toLowerCase());
    if (apart < bestDistance && apart < wanted.length) [best, bestDistance] = [candidate, apart];
  }
  return best;
}

export function didYouMean(text: string, candidates: Iterable<string>): string | undefined {
  const suggestion = closest(text, candidates);
  return suggestion === undefined ? undefined : `did you mean ${JSON.stringify(suggestion)}?`;
}
