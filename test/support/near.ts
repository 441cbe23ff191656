import { expect } from "vitest";

/** Matches a list of numbers, each to so many decimals. */
export function near(values, digits = 5) {
  return values.map((value) => expect.closeTo(value, digits));
}
