import { URI, Utils } from "vscode-uri";
import { lower } from "../compiler/compose.js";
import type { ModelIr } from "../compiler/ir.js";
import type { Owner } from "../compiler/symbols.js";
import { isError, type Diagnostic } from "../grammar/diagnostic.js";
import type { DataFinding, Engine } from "./engine.js";
import { instanceDirectives, statementKeys, type InstanceFacts, type RowFacts } from "./features/instance.js";
import { modelOf } from "./features/model.js";
import { placeKey } from "./features/navigation.js";
import { Refused } from "./features/rename.js";
import { type Analysis, type Workspace } from "./workspace.js";
import { type OpenInstances, instancesOf } from "./instances.js";

function irOf(analysis: Analysis): ModelIr | undefined {
  try {
    return modelOf(analysis);
  } catch (error) {
    if (error instanceof Refused) return undefined;
    throw error;
  }
}

/** The model's file says that an instance has errors, as they are why it shows no rows. */
function pointersTo(findings: DataFinding[]): Diagnostic[] {
  const errors = findings.filter(({ diagnostic }) => isError(diagnostic));
  return [...new Set(errors.map(({ uri }) => uri))].map((uri) => {
    const own = errors.filter((each) => each.uri === uri);
    const message = `${Utils.basename(URI.parse(uri))} has ${own.length === 1 ? "an error" : `${own.length} errors, the first`} on line ${own[0].range.start.line + 1}`;
    return { severity: "warning", code: "instance", message, labels: [] };
  });
}

const NO_ROWS: RowFacts = { rows: 0, nonzeros: 0, more: false };

/** Keeps what is known of each open file's model on its instance, and renews that in the background, one at a time. */
export class Inspector {
  private readonly known = new Map<string, { analysis: Analysis; stamp: string; facts: InstanceFacts }>();
  private isBusy = false;

  constructor(
    private readonly workspace: Workspace,
    private readonly engine: Engine,
    private readonly instances: OpenInstances,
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
    return this.instances.stampOf(instancesOf(analysis));
  }

  private nextStale(): Analysis | undefined {
    const { workspace, known } = this;
    for (const file of known.keys()) if (!workspace.watchedFiles.includes(file)) known.delete(file);
    return workspace.watchedFiles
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
    const { members, rows, diagnostics, inData } = await this.engine.inspect(
      this.instances.workFor(model, analysis),
      stamp,
    );
    const [{ span: directive }] = instanceDirectives(tree);
    const placed = (ir ? [...diagnostics, ...pointersTo(inData)] : []).map((found): Diagnostic => {
      const own = found.labels.filter(({ span }) => span.file === file || !this.workspace.isLibrary(span.file));
      return { ...found, labels: own.length > 0 ? own : [{ span: directive }, ...found.labels] };
    });
    const inModel = new Set(ir?.statements.map(({ span }) => placeKey(span)));
    const built = [...statementKeys(tree)].filter(
      ([{ kind, span }]) => kind === "constraint" && inModel.has(placeKey(span)),
    );
    const counted =
      ir && rows && !diagnostics.some(isError)
        ? new Map(built.map(([{ span }, key]) => [key, rows.get(placeKey(span)) ?? NO_ROWS]))
        : undefined;
    this.known.set(file, {
      analysis,
      stamp,
      facts: {
        members,
        rows: counted,
        diagnostics: placed,
        inData: ir ? inData : [],
        entities: ir?.entities ?? earlier?.facts.entities ?? model.entities,
      },
    });
  }
}
