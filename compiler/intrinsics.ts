import type { IntrinsicSymbol } from "./symbols.js";

const table: [usage: string, doc: string][] = [
  ["Time", "The steps of the horizon, 1 to `T`."],
  ["T", "The last step of the horizon."],
  ["step_length", "The length of a step, in hours."],
  ["other_costs", "The sum of this scenario's costs, without those of the component or model that asks."],
  ["probability", "The probability of this scenario."],
  ["expected(value)", "The mean over all scenarios, weighted by their probabilities. It may hold variables."],
  ["sum(i in Set: value)", "The sum over a set or a range; 0 if that is empty."],
  ["any(i in Set: condition)", "Whether the condition holds for some member."],
  ["all(i in Set: condition)", "Whether the condition holds for every member."],
  ["min(a, b)", "The least of some values, or of `min(i in Set: value)`."],
  ["max(a, b)", "The greatest of some values, or of `max(i in Set: value)`."],
  ["abs(x)", "The value without its sign."],
  ["sqrt(x)", "The square root. That of `MW^2` is `MW`."],
  ["floor(x)", "A plain number, rounded down."],
  ["ceil(x)", "A plain number, rounded up."],
  ["in_steps(duration)", "A time as a whole number of steps, rounded up."],
  ["length(list)", "The number of items in a list, set or map."],
  ["given(field)", "Whether the file gives a value for a field whose default is `none`."],
  ["price(row[i])", "In an output: what one more unit of a row's limit is worth, with the commitment fixed."],
  [
    "piecewise(x, inputs, outputs, on)",
    "As the value of a `let`: the curve through some points, at `x`. With the optional `on` at 0, both are 0.",
  ],
  ["name(member)", "A member's name, as text."],
  ['uses("Component")', "Whether the model has a component."],
  ["periods(length)", "The periods of the horizon, counted from 1. `t in d` gives the steps of the period `d`."],
  ["clip(from .. to)", "The steps of a window that lie inside the horizon."],
];

export const intrinsics: IntrinsicSymbol[] = table.map(([usage, doc]) => ({
  kind: "intrinsic",
  name: usage.replace(/\(.*/, ""),
  usage,
  doc,
}));
