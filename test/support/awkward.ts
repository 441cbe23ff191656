import { system, unit } from "./instances.js";

const names = [
  "a b",
  "a_b",
  "a%20b",
  "a,b",
  "Łódź 🙂",
  "x".repeat(300) + "1",
  "x".repeat(300) + "2",
  "line\nbreak",
  "$*\\",
];

/** Names that a solver's reader could trip on, and every kind of bound and row. */
export const awkward = {
  instance: system([85], Object.fromEntries(names.map((name, at) => [name, unit(0, 10, at + 1)]))),
  model: `model M extends Default {
    var e1: number in -inf .. -2
    var free: integer in -3 .. inf
    var end: number
    var _end: integer
    var unused: number in 1 .. 2
    constraint st: 1.5 <= end - _end <= 4
    constraint bounds: _end >= -7.5
    cost c: 1 USD * (free - e1 + end + 100)
  }`,
};

export const AWKWARD_COST = 10 * (1 + 2 + 3 + 4 + 5 + 6 + 7 + 8) + 5 * 9 + (-3 + 2 - 5.5 + 100);

/** Text that Markdown, HTML or TeX would act on, wherever a model can hold text. */
export const hostileModel = String.raw`
  /// <script>alert(1)</script> \input{secret} $x$ 100% a_b | & #
  entity Odd from "<script> \\input{secret}" { x: MW from "| $ } \\input{secret}" }
  model M extends Default {
    /// \input{secret}
    constraint r: is_on["} \\input{secret} $$ <script>", 1] <= 1
  }`;
