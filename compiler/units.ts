/** The power of each base unit. Every quantity is held in base units. */
export type Unit = Readonly<Record<string, number>>;

export const PLAIN: Unit = {};
export const HOURS: Unit = { h: 1 };
export const DOLLARS: Unit = { USD: 1 };

export const builtinUnits: { name: string; unit: Unit; scale: number; doc: string }[] = [
  { name: "MW", unit: { MW: 1 }, scale: 1, doc: "Power, in megawatts." },
  { name: "MWh", unit: { MW: 1, h: 1 }, scale: 1, doc: "Energy, in megawatt-hours." },
  { name: "h", unit: HOURS, scale: 1, doc: "Time, in hours." },
  { name: "min", unit: HOURS, scale: 1 / 60, doc: "Time, in minutes." },
  { name: "USD", unit: DOLLARS, scale: 1, doc: "Money." },
  { name: "steps", unit: PLAIN, scale: 1, doc: "A whole number of time steps." },
];

export function multiplyUnits(left: Unit, right: Unit, power: number): Unit {
  if (right === PLAIN) return left;
  if (left === PLAIN && power === 1) return right;
  const powers = new Map(Object.entries(left));
  for (const [name, exponent] of Object.entries(right)) powers.set(name, (powers.get(name) ?? 0) + power * exponent);
  return Object.fromEntries([...powers].filter(([, exponent]) => exponent !== 0));
}

export function sameUnit(left: Unit, right: Unit): boolean {
  if (left === right) return true;
  const names = Object.keys(left);
  return names.length === Object.keys(right).length && names.every((name) => left[name] === right[name]);
}

/** As a user would write it; empty for a plain number. */
export function unitText(unit: Unit): string {
  const powers = new Map(Object.entries(unit));
  const energy = Math.sign(powers.get("MW") ?? 0);
  if (energy !== 0 && energy === Math.sign(powers.get("h") ?? 0)) {
    for (const name of ["MW", "h"]) powers.set(name, (powers.get(name) ?? 0) - energy);
    powers.set("MWh", energy);
  }
  const side = (sign: number): string[] =>
    [...powers]
      .filter(([, exponent]) => exponent * sign > 0)
      .map(([name, exponent]) => (exponent * sign === 1 ? name : `${name}^${exponent * sign}`));
  const [above, below] = [side(1), side(-1)];
  return [above.join("*") || (below.length > 0 ? "1" : ""), ...below].join("/");
}
