import { closest } from "../../../compiler/suggest.js";
import { normalKey } from "../../support/json/tree.js";

function unitOf(key: string): string | undefined {
  const unit = /\(([^()]*)\)\s*$/.exec(key)?.[1];
  return unit === undefined ? undefined : normalKey(unit);
}

/** The key most like `key`. One in another unit is never offered, as renaming to it would change what a number means. */
export function closestKey(key: string, candidates: Iterable<string>): string | undefined {
  const unit = unitOf(key);
  return closest(
    key,
    [...candidates].filter((candidate) => unit === undefined || (unitOf(candidate) ?? unit) === unit),
  );
}
