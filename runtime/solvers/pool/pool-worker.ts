import { workerData } from "node:worker_threads";
import { serve } from "../serve.js";
import { rehearse } from "./rehearsal.js";
import { PoolService } from "./service.js";

if (workerData.isEarly) rehearse();
serve(() => new PoolService());
