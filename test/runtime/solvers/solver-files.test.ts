import { expect, it } from "vitest";
import { textPoint } from "../../../runtime/solvers/external/solution-file.js";
import { optimum, system, unit } from "../../support/instances.js";

const names = { text: (column) => ["on(g%201,1)", "p(g1,1)", "idle"][column] };

// Written from each solver's documented format.
it.each([
  ["Gurobi", "# Objective value = 3\non(g%201,1) 1\np(g1,1) -2.5e+01\nidle 0\n"],
  [
    "SCIP",
    "solution status: optimal solution found\nobjective value: 3\non(g%201,1)   1 \t(obj:5)\np(g1,1)   -25 \t(obj:0)\n",
  ],
  [
    "HiGHS",
    "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 3\n# Columns 3\non(g%201,1) 1\np(g1,1) -25\nidle 0\n\n# Dual solution values\n# Columns 3\non(g%201,1) 7\np(g1,1) 7\nidle 7\n",
  ],
  [
    "CPLEX",
    '<variables>\n<variable name="on(g%201,1)" index="0" value="1"/>\n<variable name="p(g1,1)" index="1" status="BS" value="-25" reducedCost="4"/>\n</variables>',
  ],
])("reads the solution format of %s", (_, text) => {
  expect([...textPoint(text, [names], 3)]).toEqual([1, -25, 0]);
});

it.each([
  ["gams", /no solver called/],
  ["./nowhere/cbc", /no such program/],
])("refuses the solver %s", async (solver, message) => {
  await expect(optimum(system([10], { a: unit(0, 50, 10) }), {}, { solver })).rejects.toThrow(message);
});
