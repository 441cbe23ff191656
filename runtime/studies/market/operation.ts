import type { ScenarioData } from "../../data/instance/data.js";
import type { Instance } from "../../data/instance/instance.js";
import { Network } from "../../data/network/network.js";
import { initialFields } from "../../data/transform/field-roles.js";
import { pointOf, type Result } from "../../methods/result.js";
import type { Model } from "../../model/model.js";
import { indexTypesOf } from "../../problem/codegen/definitions.js";
import { bindInstance, dataOf } from "../../problem/evaluate/bind-instance.js";
import { stepOf } from "../../problem/evaluate/frame.js";
import { NOBODY, ownershipOf } from "../../problem/participants.js";
import { Problem } from "../../problem/problem.js";
import { record } from "../../problem/tally.js";
import { seriesName, SeriesStore } from "../../problem/window/series-store.js";
import { Survey } from "../../problem/window/survey.js";
import { Window } from "../../problem/window/window.js";
import { packTable, unpackInto } from "../../solution/pack.js";
import type { Solution } from "../../solution/solution.js";
import { alreadyBuilt, continuing, type History } from "../../solution/validate/continuing.js";
import { decisionsIn, waiveAfterTrip, waiveSettledRows, type Decision } from "./holding.js";
import type { Plan } from "./plan.js";
import { keepReachable, type Outlook } from "./reachability.js";
import { timeline } from "./timeline.js";

/** A real-time market's own inputs. */
export interface RealTime {
  instance: Instance;
  /** The minute of the day at which it starts. */
  start: number;
}

/** What a market may do when it cannot be cleared as it should. */
export interface Concessions {
  /** Participants that a real-time file has taken off the plan are committed afresh. */
  freesDeparted?: boolean;
  /** Later commitments need not stay within reach. */
  isMyopic?: boolean;
}

export interface Clearing {
  problem: Problem;
  /** The names of those whose commitment this market's file fixes, against the plan. */
  overruled: Set<string>;
  /** The user's rows that the day-ahead decisions do not meet in this market. */
  broken: Set<string>;
  looksAhead: boolean;
}

interface Departure {
  name: string;
  /** The minute at which it was last taken off while the plan had it on. */
  trip?: number;
}

/** The day as it really runs: the first step of each real-time market so far, under the day-ahead plan. */
export class Operation {
  /** The participants that some real-time file has taken off the plan. */
  readonly departed = new Map<string, Departure>();
  /** The first step of each market so far. */
  private readonly cleared: { data: ScenarioData; start: number }[] = [];
  private readonly values: SeriesStore;
  private readonly initial: Set<string>;
  private previous?: History;

  constructor(
    private readonly model: Model,
    private readonly plan: Plan,
    markets: number,
  ) {
    this.values = new SeriesStore(markets);
    this.initial = initialFields(model.ir);
  }

  /** A market that goes on from those so far, with the first stage held to the plan. */
  build({ instance, start }: RealTime, { freesDeparted, isMyopic }: Concessions = {}): Clearing {
    const { model, plan, previous } = this;
    const bound = bindInstance(model.ir, instance);
    const [own] = bound.scenarios;
    const { stepMinutes } = instance;
    const { earlier, history } = this.past(start, stepMinutes);
    const offset = earlier.length;
    const minuteOf = (step: number): number => start + (step - offset - 1) * stepMinutes;
    const data = timeline(own, earlier, this.initial);
    const networks = [new Network(data)];
    const survey = new Survey(model.ir, networks, true);
    const horizon = { bound: { ...bound, scenarios: [data], networks }, survey, history: [history], isOpenEnded: true };
    const tripped: string[] = [];
    const standalone = (): Instance =>
      continuing(alreadyBuilt(instance), [previous ?? { data: own, table: new Map() }], previous ? 1 : 0, tripped);
    const problem = new Problem(model, instance, new Window(horizon, offset, data.steps, standalone));

    const ownership = ownershipOf(problem);
    const decisions = decisionsIn(problem, ownership, plan, minuteOf);
    const idOf = (owner: number): string => JSON.stringify(ownership.participants.all[owner] ?? null);
    const overruled = new Set<string>();
    for (const { owner, step, decreed, name: series } of decisions.filter((each) => each.decreed !== undefined)) {
      const name = ownership.participants.all[owner]?.name ?? series.split("\n")[0];
      const departure = this.departed.get(idOf(owner)) ?? { name };
      if (step === offset + 1 && decreed === 0) {
        tripped.push(name);
        departure.trip = start;
      }
      this.departed.set(idOf(owner), departure);
      overruled.add(name);
    }

    const isHeld = new Uint8Array(problem.matrix.columns);
    const until = new Map<number, number>();
    const byOwner = new Map<number, Decision[]>();
    for (const decision of decisions) {
      if (!byOwner.has(decision.owner)) byOwner.set(decision.owner, []);
      byOwner.get(decision.owner)?.push(decision);
    }
    for (const [owner, owned] of byOwner) {
      const departure = this.departed.get(idOf(owner));
      const levels = owned.filter(({ role, step }) => role === "level" && step > 0);
      if (departure?.trip !== undefined && owner !== NOBODY)
        waiveAfterTrip(
          problem,
          ownership,
          plan,
          levels,
          offset + 1 - Math.ceil((start - departure.trip) / stepMinutes),
        );
      for (const { column, role, step, planned, decreed } of owned) {
        // At the start of the day, or off the plan, the changes are those that the levels imply.
        const follows = role === "change" && (departure !== undefined || step === 1);
        if (follows || (departure && freesDeparted && step > 0 && decreed === undefined)) continue;
        problem.matrix.lower.items[column] = problem.matrix.upper.items[column] = decreed ?? planned;
        isHeld[column] = 1;
      }
      const names = new Set(owned.filter(({ step }) => step > 0).map(({ name }) => name));
      const change = Math.min(...[...names].map((name) => plan.nextChange(name, minuteOf(data.steps + 1)) ?? Infinity));
      if (!departure && !isMyopic && owner !== NOBODY && change < Infinity)
        until.set(owner, offset + 1 + Math.ceil((change - start) / stepMinutes));
    }
    const broken = waiveSettledRows(problem, isHeld);
    if (until.size > 0) {
      const longer = timeline(own, earlier, this.initial, Math.max(...until.values()) - data.steps);
      const planned: Outlook["planned"] = (variable, key) => {
        const types = indexTypesOf(variable);
        const name = seriesName(variable.id, types, key, longer);
        const step = stepOf(types, key, longer.steps);
        return plan.valueAt(variable.id, name, { start: minuteOf(step), end: minuteOf(step + 1) });
      };
      keepReachable(problem, { data: longer, until, planned });
    }
    problem.refresh();
    return { problem, overruled, broken, looksAhead: until.size > 0 };
  }

  /** Takes a market's first step for what happened. */
  record({ instance, start }: RealTime, result: Result): void {
    const { problem, solution } = result;
    const first = new SeriesStore(problem.offset + 1);
    record(problem, pointOf(result), [first], problem.offset + 1);
    const position = this.cleared.push({ data: dataOf(instance, this.model)[0], start });
    this.values.restore(first.save(problem.offset, problem.offset + 1), position - 1, position);
    const [table] = (solution as Solution).scenarios.values();
    this.previous = {
      data: dataOf(problem.instance, this.model)[0],
      table: unpackInto(new Map(), packTable(table, 1)),
    };
  }

  /** What has happened before `start`, in steps of one length. Markets of another length are cut or joined to fit. */
  private past(start: number, stepMinutes: number): { earlier: ScenarioData[]; history: SeriesStore } {
    const { cleared, values, plan } = this;
    if (cleared.every(({ data }) => data.source.stepMinutes === stepMinutes))
      return { earlier: cleared.map(({ data }) => data), history: values };
    const steps = Math.ceil(start / stepMinutes);
    const stepAt = (minute: number): number => steps - Math.floor((start - minute - 1) / stepMinutes);
    const latest = Array.from({ length: steps }, (_, at) =>
      cleared.findLastIndex((market) => stepAt(market.start) <= at + 1),
    );
    const history = new SeriesStore(steps);
    for (const [name, series] of values.series) {
      const resampled = history.seriesFor(name);
      if (["level", "stock"].includes(plan.roleOf(name.split("\n")[0])))
        latest.forEach((market, at) => (resampled[at + 1] = series[market + 1]));
      else cleared.forEach((market, at) => (resampled[stepAt(market.start)] += series[at + 1]));
    }
    return { earlier: latest.map((market, at) => cleared[at === 0 ? 0 : market].data), history };
  }
}
