/** What branching on each column has raised the bound by, for a unit of change. Bénichou et al., Mathematical Programming 1, 1971. */
export class Pseudocosts {
  private sum = 0;
  private count = 0;

  /** For each column: the sum and the number of gains downwards, and then upwards. */
  constructor(readonly table: Float64Array) {
    for (let at = 0; at < table.length; at += 2) {
      if (table[at + 1] === 0) continue;
      this.sum += table[at] / table[at + 1];
      this.count++;
    }
  }

  static empty(columns: number): Pseudocosts {
    return new Pseudocosts(new Float64Array(4 * columns));
  }

  record(column: number, isUp: boolean, gain: number, distance: number): void {
    const at = 4 * column + (isUp ? 2 : 0);
    const rate = Math.max(0, gain) / distance;
    if (this.table[at + 1]++ === 0) {
      this.sum += rate;
      this.count++;
    }
    this.table[at] += rate;
  }

  gain(column: number, isUp: boolean, distance: number): number {
    const at = 4 * column + (isUp ? 2 : 0);
    return distance * (this.table[at + 1] > 0 ? this.table[at] / this.table[at + 1] : this.sum / this.count || 1);
  }

  observations(column: number): number {
    return Math.min(this.table[4 * column + 1], this.table[4 * column + 3]);
  }
}
