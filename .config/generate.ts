// The files of `dist` that are made from the standard library.
import { writeFileSync } from "node:fs";
import { AnalysisCache } from "../compiler/program.js";
import { instanceSchema } from "../runtime/instance/schema.js";
import { saveLibraryTrees } from "../runtime/library-cache.js";
import { compileModel, libraryFiles } from "../runtime/model.js";
import { packagePath } from "../runtime/package.js";

saveLibraryTrees(libraryFiles(), new AnalysisCache());
writeFileSync(
  packagePath("dist", "instance.schema.json"),
  JSON.stringify(instanceSchema(compileModel().ir.entities), null, 2),
);
