import { TreeCache } from "../compiler/program.js";
import { saveLibraryTrees } from "../runtime/library-cache.js";
import { libraryFiles } from "../runtime/model.js";

saveLibraryTrees(libraryFiles(), new TreeCache());
