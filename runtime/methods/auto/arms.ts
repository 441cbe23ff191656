// Adaptive large neighbourhood search: each kind of neighbourhood finds its own size, and gets turns by what it has
// gained for its work. Hendel, Mathematical Programming Computation 14, 2022.

const FIRST_SIZE = 200;
const SMALLEST_SIZE = 40;
const GROWTH = 1.25;
/** The weight of earlier turns against the last. */
const MEMORY = 0.7;
/** This share of the turns goes to any kind, as a kind that was of no use may become so. */
const EXPLORATION = 0.3;

export class Arm {
  /** How many commitments it frees. */
  size = FIRST_SIZE;
  private gain = 0;
  private work = 0;

  constructor(readonly breadth: number) {}

  get yield(): number {
    return this.work > 0 ? this.gain / this.work : Infinity;
  }

  record(gain: number, work: number, finished: boolean, largest: number): void {
    this.gain = MEMORY * this.gain + gain;
    this.work = MEMORY * this.work + work;
    this.size = Math.max(SMALLEST_SIZE, Math.min(largest, finished ? this.size * GROWTH : this.size / GROWTH));
  }
}

export function chooseArm(arms: Arm[], random: () => number): Arm {
  const best = arms.reduce((most, arm) => (arm.yield > most.yield ? arm : most));
  return best.yield === 0 || random() < EXPLORATION ? arms[Math.floor(random() * arms.length)] : best;
}
