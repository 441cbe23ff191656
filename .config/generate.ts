// The files of `dist` that are made from the standard library.
import { writeFileSync } from "node:fs";
import { AnalysisCache } from "../compiler/program.js";
import { instanceSchema, openSchema } from "../runtime/data/instance/schema.js";
import { saveLibrary } from "../runtime/model/library-cache.js";
import { compileModel, libraryFiles } from "../runtime/model/model.js";
import { packagePath } from "../runtime/support/package.js";

const { ir } = compileModel();
saveLibrary(libraryFiles(), new AnalysisCache(), ir);
writeFileSync(packagePath("dist", "instance.schema.json"), JSON.stringify(instanceSchema(ir.entities), null, 2));
writeFileSync(packagePath("dist", "open.schema.json"), JSON.stringify(openSchema(ir.entities)));
