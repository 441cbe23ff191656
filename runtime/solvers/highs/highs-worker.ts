import highsModule, { type Highs, type InitOptions } from "highs";
import type { Lp } from "../../problem/matrix/lp.js";
import { serve } from "../serve.js";
import type { SolverAnswer } from "../solver.js";
import { type HighsRequest, solveChecked } from "./highs-model.js";

// The package's types describe its CommonJS build, where the loader is one level further down.
const loadHighs = highsModule as unknown as (options: InitOptions) => Promise<Highs>;
const silent = (): void => undefined;
const highs = await loadHighs({ print: silent, printErr: silent });

serve((emit) => ({
  solve: (lp: Lp, request: HighsRequest, withEvents: boolean): SolverAnswer =>
    solveChecked(highs, lp, request, withEvents ? emit : undefined),
}));
