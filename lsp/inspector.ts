import { lower } from "../compiler/compose.js";
import type { ModelIr } from "../compiler/ir.js";
import type { Owner } from "../compiler/symbols.js";
import { isError, type Diagnostic } from "../grammar/diagnostic.js";
import type { Engine } from "./engine.js";
import { instanceDirectives, rowKeys, type InstanceFacts, type RowFacts } from "./features/instance.js";
import { modelOf } from "./features/model.js";
import { placeKey } from "./features/navigation.js";
import { Refused } from "./features/rename.js";
import { resolveFrom, type Analysis, type Workspace } from "./workspace.js";

export function instancesOf({ tree, file }: Analysis): string[] {
  return instanceDirectives(tree).map(({ text }) => resolveFrom(file, text));
}

function irOf(analysis: Analysis): ModelIr | undefined {
  try {
    return modelOf(analysis);
  } catch (error) {
    if (error instanceof Refused) return undefined;
    throw error;
  }
}

const NO_ROWS: RowFacts = { rows: 0, nonzeros: 0, more: false };

/** Keeps what is known of each open file's model on its instance, and renews that in the background, one at a time. */
export class Inspector {
  private readonly known = new Map<string, { analysis: Analysis; stamp: string; facts: InstanceFacts }>();
  private isBusy = false;

  constructor(
    private readonly workspace: Workspace,
    private readonly engine: Engine,
    private readonly onNews: () => void,
  ) {}

  factsFor(analysis: Analysis): InstanceFacts | undefined {
    const known = this.known.get(analysis.file);
    if (!known || instancesOf(analysis).join() !== instancesOf(known.analysis).join()) return undefined;
    // Findings point at offsets, which the next edit moves.
    return known.analysis === analysis ? known.facts : { ...known.facts, diagnostics: [] };
  }

  async renew(): Promise<void> {
    if (this.isBusy) return;
    this.isBusy = true;
    try {
      for (let stale = this.nextStale(); stale; stale = this.nextStale()) {
        await this.inspect(stale);
        this.onNews();
      }
    } finally {
      this.isBusy = false;
    }
  }

  private stampOf(analysis: Analysis): string {
    return instancesOf(analysis)
      .map((uri) => `${uri} ${this.engine.stamp(uri)}`)
      .join();
  }

  private nextStale(): Analysis | undefined {
    const { workspace, known } = this;
    for (const file of known.keys()) if (!workspace.openFiles.includes(file)) known.delete(file);
    return workspace.openFiles
      .map((file) => workspace.analyze(file))
      .find(
        (analysis) =>
          instancesOf(analysis).length > 0 &&
          (known.get(analysis.file)?.analysis !== analysis ||
            known.get(analysis.file)?.stamp !== this.stampOf(analysis)),
      );
  }

  private async inspect(analysis: Analysis): Promise<void> {
    const { file, tree, program } = analysis;
    const [ir, stamp, earlier] = [irOf(analysis), this.stampOf(analysis), this.known.get(file)];
    if (!ir && earlier?.stamp === stamp)
      return void this.known.set(file, { analysis, stamp, facts: { ...earlier.facts, diagnostics: [] } });
    // While the file has errors, the library's model still tells the names of the members.
    const model = ir ?? {
      ...lower(program, program.library.models.get("Default") as Owner),
      statements: [],
      definitions: [],
    };
    const { members, rows, diagnostics } = await this.engine.inspect({ ir: model, instances: instancesOf(analysis) });
    const [{ span: directive }] = instanceDirectives(tree);
    const placed = (ir ? diagnostics : []).map((found): Diagnostic => {
      const own = found.labels.filter(({ span }) => span.file === file);
      return { ...found, labels: own.length > 0 ? own : [{ span: directive }] };
    });
    const inModel = new Set(ir?.statements.map(({ span }) => placeKey(span)));
    const built = [...rowKeys(tree)].filter(([{ span }]) => inModel.has(placeKey(span)));
    const counted =
      ir && rows && !diagnostics.some(isError)
        ? new Map(built.map(([{ span }, key]) => [key, rows.get(placeKey(span)) ?? NO_ROWS]))
        : undefined;
    this.known.set(file, { analysis, stamp, facts: { members, rows: counted, diagnostics: placed } });
  }
}
