import type { Description } from "./scenario.js";

/** The penalty on a binary starts as this share of its cost, and grows by this much in each round. */
const [PENALTY, GROWTH] = [0.25, 1.15];

/** The multipliers and penalties of progressive hedging, over first-stage binaries. A plan is a "0" or "1" for each. */
export class Consensus {
  plans: string[] = [];
  /** "0" or "1" for a binary that has been settled by force, and otherwise "-". */
  held: string[];
  private mean: number[] = [];
  private readonly multipliers: number[][];
  private penalties: number[];
  private readonly devices: number[][];
  private readonly seen = new Set<string>();
  /** For each device that has been in dispute, how much probability has backed each of its plans. */
  private readonly support = new Map<number[], Map<string, number>>();

  constructor(
    private readonly description: Description,
    private readonly probabilities: number[],
  ) {
    const { costs, owners } = description;
    const sizes = costs
      .map(Math.abs)
      .filter((cost) => cost > 0)
      .sort((a, b) => a - b);
    const floor = 0.02 * (sizes[sizes.length >> 1] ?? 1);
    this.penalties = costs.map((cost) => PENALTY * Math.max(Math.abs(cost), floor));
    this.multipliers = probabilities.map(() => costs.map(() => 0));
    this.held = costs.map(() => "-");
    const devices = new Map<string, number[]>();
    owners.forEach((owner, position) =>
      devices
        .set(owner, devices.get(owner) ?? [])
        .get(owner)
        ?.push(position),
    );
    this.devices = [...devices.values()];
  }

  /** The devices on whose plan the scenarios differ. */
  get disputed(): number[][] {
    return this.devices.filter((device) =>
      device.some((position) => this.mean[position] > 1e-9 && this.mean[position] < 1 - 1e-9),
    );
  }

  /** Takes each scenario's plan. Says whether just these plans have been seen before, which is a cycle. */
  update(plans: string[]): boolean {
    this.plans = plans;
    this.mean = this.held.map((_, position) =>
      plans.reduce((sum, plan, scenario) => sum + this.probabilities[scenario] * Number(plan[position]), 0),
    );
    plans.forEach((plan, scenario) =>
      this.mean.forEach(
        (mean, position) =>
          (this.multipliers[scenario][position] += this.penalties[position] * (Number(plan[position]) - mean)),
      ),
    );
    this.penalties = this.penalties.map((penalty) => penalty * GROWTH);
    for (const device of this.disputed) {
      const support = this.support.get(device) ?? new Map<string, number>();
      this.support.set(device, support);
      plans.forEach((plan, scenario) => {
        const own = device.map((position) => plan[position]).join("");
        support.set(own, (support.get(own) ?? 0) + this.probabilities[scenario]);
      });
    }
    const disputed = this.disputed.flat();
    const signature = plans.map((plan) => disputed.map((position) => plan[position]).join("")).join() + disputed.join();
    return this.seen.size === this.seen.add(signature).size;
  }

  /** A share of the multipliers alone. Their weighted sum is zero, so the scenarios' optima then add up to a bound. */
  boundShifts(scenario: number, share: number): number[] {
    return this.multipliers[scenario].map((multiplier) => share * multiplier);
  }

  /** With the proximal term, which is linear because a binary is its own square. */
  shifts(scenario: number): number[] {
    return this.multipliers[scenario].map(
      (multiplier, position) => multiplier + this.penalties[position] * (0.5 - this.mean[position]),
    );
  }

  /** For each device, one scenario's whole plan, as mixing plans could break a minimum time. */
  candidate(kind: "likeliest" | "fullest"): string {
    const plan = [...this.plans[0]];
    for (const device of this.disputed)
      for (const [position, value] of this.choice(device, kind)) plan[position] = value;
    return plan.join("");
  }

  /** Ways to give one device a plan that some scenario wanted for it, the best backed first. */
  swaps(): ((plan: string) => string)[] {
    return [...this.support]
      .flatMap(([device, support]) => [...support].map(([own, backing]) => ({ device, own, backing })))
      .sort((a, b) => b.backing - a.backing)
      .map(({ device, own }) => (plan) => {
        const swapped = [...plan];
        device.forEach((position, at) => (swapped[position] = own[at]));
        return swapped.join("");
      });
  }

  /** Settles a third of the disputed devices by force, those nearest to agreement first. */
  breakCycle(): void {
    const spread = (device: number[]): number =>
      device.reduce((sum, position) => sum + Math.min(this.mean[position], 1 - this.mean[position]), 0);
    const disputed = this.disputed.sort((a, b) => spread(a) - spread(b));
    for (const device of disputed.slice(0, Math.ceil(disputed.length / 3)))
      for (const [position, value] of this.choice(device, "fullest")) this.held[position] = value;
  }

  private choice(device: number[], kind: "likeliest" | "fullest"): [number, string][] {
    const { costs } = this.description;
    const score = (plan: string): number =>
      device.reduce(
        (sum, position) =>
          sum +
          (kind === "fullest"
            ? Number(plan[position]) * (costs[position] + 1e-6)
            : -Math.abs(Number(plan[position]) - this.mean[position])),
        0,
      );
    const best = this.plans.reduce((most, plan) => (score(plan) > score(most) ? plan : most));
    return device.map((position) => [position, best[position]]);
  }
}
