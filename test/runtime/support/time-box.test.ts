import { expect, it } from "vitest";
import { withinSeconds } from "../../../runtime/support/time-box.js";

it("cuts off work that never pauses, and passes on what other work gives or throws", () => {
  expect(
    withinSeconds(0, () => {
      for (;;);
    }),
  ).toBeUndefined();
  expect(withinSeconds(60, () => 7)).toBe(7);
  expect(() => withinSeconds(60, () => JSON.parse("{"))).toThrow(SyntaxError);
});
