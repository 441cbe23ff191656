import type { CaseRow } from "./case.js";

/** Cost for an hour against output, from the least output to the most. */
export type Curve = { power: number; cost: number }[];

/** A polynomial's chords lie above it by at most this share of its cost, which is within the five digits of published costs. */
export const CHORD_ERROR = 1e-5;
const MOST_CHORDS = 256;

function polynomialCurve(coefficients: number[], least: number, most: number): Curve {
  const costAt = (power: number): number => coefficients.reduce((sum, coefficient) => sum * power + coefficient, 0);
  const tolerance = CHORD_ERROR * Math.max(1, Math.abs(costAt(least)), Math.abs(costAt(most)));
  const chords = (count: number): Curve =>
    Array.from({ length: count + 1 }, (_, k) => (k === count ? most : least + ((most - least) * k) / count)).map(
      (power) => ({ power, cost: costAt(power) }),
    );
  const errorOf = (curve: Curve): number =>
    Math.max(
      ...curve
        .slice(1)
        .flatMap(({ power }, k) => [0.25, 0.5, 0.75].map((share) => curve[k].power + share * (power - curve[k].power)))
        .map((power) => Math.abs(costOn(curve, power) - costAt(power))),
    );
  let count = 1;
  // The error falls with the square of the count.
  for (let error = errorOf(chords(1)); error > tolerance && count < MOST_CHORDS; error = errorOf(chords(count)))
    count = Math.min(MOST_CHORDS, Math.ceil(count * Math.sqrt(error / tolerance)));
  return chords(count);
}

/** Beyond its ends a curve goes straight on, as in MATPOWER. */
export function costOn(curve: Curve, power: number): number {
  const next = curve.findIndex((point, k) => k > 0 && (point.power >= power || k === curve.length - 1));
  if (next < 0) return curve[0].cost;
  const [from, to] = [curve[next - 1], curve[next]];
  return power === to.power
    ? to.cost
    : from.cost + ((to.cost - from.cost) * (power - from.power)) / (to.power - from.power);
}

export function between(curve: Curve, least: number, most: number): Curve {
  const powers = [least, ...curve.map(({ power }) => power).filter((power) => power > least && power < most), most];
  return [...new Set(powers)].map((power) => ({ power, cost: costOn(curve, power) }));
}

/** A row of `gencost` over a unit's range, or why it cannot be read. */
export function curveOf({ MODEL, NCOST, values }: CaseRow<"gencost">, least: number, most: number): Curve | string {
  if (MODEL !== 1 && MODEL !== 2) return `MODEL must be 1 or 2, but is ${MODEL}`;
  const wanted = MODEL === 1 ? 2 * NCOST : NCOST;
  const numbers = values.slice(4, 4 + wanted);
  if (!Number.isInteger(NCOST) || numbers.length !== wanted || !numbers.every(Number.isFinite))
    return `NCOST is ${NCOST}, so ${wanted} finite numbers must follow`;
  if (values.slice(4 + wanted).some((value) => value !== 0))
    return `NCOST is ${NCOST}, but more than ${wanted} numbers follow`;
  if (MODEL === 2)
    return least === most
      ? polynomialCurve(numbers, least, least + 1).slice(0, 1)
      : polynomialCurve(numbers, least, most);
  const given = Array.from({ length: NCOST }, (_, k) => ({ power: numbers[2 * k], cost: numbers[2 * k + 1] }));
  const points = given.filter(({ power, cost }, k) => power !== given[k - 1]?.power || cost !== given[k - 1].cost);
  if (points.length === 0 || points.some(({ power }, k) => k > 0 && power <= points[k - 1].power))
    return "the outputs of its points must rise";
  return between(points, least, most);
}
