/** Which buses the lines join. A line with no susceptance joins nothing. */
export class Topology {
  /** The first bus of each bus's island. */
  readonly reference: Int32Array;
  private readonly incident: number[][];
  private readonly isBridge: Uint8Array;

  constructor(
    readonly buses: number,
    readonly source: Int32Array,
    readonly target: Int32Array,
    readonly susceptance: Float64Array,
  ) {
    this.incident = Array.from({ length: buses }, () => []);
    susceptance.forEach((value, line) => {
      if (value === 0 || source[line] === target[line]) return;
      this.incident[source[line]]?.push(line);
      this.incident[target[line]]?.push(line);
    });
    this.reference = new Int32Array(buses).fill(-1);
    this.isBridge = new Uint8Array(source.length);
    const [order, low] = [new Int32Array(buses), new Int32Array(buses)];
    for (let bus = 0; bus < buses; bus++) if (this.reference[bus] < 0) this.explore(bus, order, low);
  }

  /** Whether an island falls apart without `lines`. */
  splits(lines: ArrayLike<number>): boolean {
    const lost = new Set(Array.from(lines));
    if (lost.size === 1) return this.isBridge[lines[0]] === 1;
    return [...lost].some(
      (line) => this.susceptance[line] !== 0 && !this.joins(this.source[line], this.target[line], lost),
    );
  }

  private across(line: number, bus: number): number {
    return this.source[line] === bus ? this.target[line] : this.source[line];
  }

  private joins(from: number, to: number, lost: Set<number>): boolean {
    const reached = new Set([from]);
    for (const bus of reached) {
      if (bus === to) return true;
      for (const line of this.incident[bus] ?? []) if (!lost.has(line)) reached.add(this.across(line, bus));
    }
    return false;
  }

  /** Tarjan's search for bridges over one island, with its own stack, as a grid can be deep. */
  private explore(root: number, order: Int32Array, low: Int32Array): void {
    const path = [{ bus: root, via: -1, next: 0 }];
    let visited = 0;
    this.reference[root] = root;
    while (path.length > 0) {
      const top = path[path.length - 1];
      const line = this.incident[top.bus].at(top.next++);
      if (line === undefined) {
        path.pop();
        const parent = path.at(-1)?.bus;
        if (parent === undefined) return;
        if (low[top.bus] > order[parent]) this.isBridge[top.via] = 1;
        low[parent] = Math.min(low[parent], low[top.bus]);
      } else if (line !== top.via) {
        const bus = this.across(line, top.bus);
        if (this.reference[bus] >= 0) low[top.bus] = Math.min(low[top.bus], order[bus]);
        else {
          this.reference[bus] = root;
          order[bus] = low[bus] = ++visited;
          path.push({ bus, via: line, next: 0 });
        }
      }
    }
  }
}
