import { it } from "vitest";
import { scratch } from "../support/cli.js";
import { checkTrial, trials } from "../support/trials.js";

const { file } = scratch();

it.each(trials({ needsInstances: false }))("the trial %s gives what it must", (name, trial) =>
  checkTrial(name, trial, file(name)),
);
