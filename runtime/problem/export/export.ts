import { basename } from "node:path";
import { refusal, shortPath } from "../../support/errors.js";
import { writeFile } from "../../support/files/write.js";
import type { LazyRow } from "../lazy/family.js";
import type { Problem } from "../problem.js";
import { Exporter, type Exported } from "./exported.js";
import { writeLp } from "./lp.js";
import { writeMps } from "./mps.js";
import type { FileFormat } from "./names.js";
import { Output } from "./output.js";

export function formatOf(path: string): FileFormat {
  const format = /\.(mps|lp)(\.gz)?$/i.exec(path)?.[1].toLowerCase();
  if (format === "mps" || format === "lp") return format;
  throw refusal(
    "bad-option",
    `cannot tell the format of ${shortPath(path)}`,
    "end its name with .mps, .lp, .mps.gz or .lp.gz",
  );
}

export function writeExported(path: string, exported: Exported): void {
  writeFile(path, (write) => {
    const out = new Output(write);
    (formatOf(path) === "mps" ? writeMps : writeLp)(out, exported);
    out.flush();
  });
}

/** The problem with the lazy rows given, or with all. */
export function exportProblem(
  problem: Problem,
  format: FileFormat,
  lazyRows: LazyRow[] | undefined,
  notes: string[] = [],
): Exported {
  const exporter = new Exporter(problem);
  for (const family of problem.lazy)
    exporter.addLazy(
      family,
      lazyRows?.filter((row) => row.family === family),
    );
  const files = problem.scenarios.map(({ source }) => basename(source.file));
  return exporter.finish([`Model ${problem.model.name} on ${files.join(", ")}, written by ucmc.`, ...notes], format);
}
