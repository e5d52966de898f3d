import { type Command, Option } from 'commander';
import { ENGINE_NAMES } from '../../engines/registry.js';
import { addCommonOptions, optionsOf, wholeNumber } from '../options.js';
import type { ExportFlags, ImportFlags, ReportFlags } from '../run-model-files.js';

const EXPORT_FORMATS: readonly ExportFlags['as'][] = ['json', 'sql', 'pmml', 'lightgbm', 'rules', 'dot', 'svg'];

const work = (): Promise<typeof import('../run-model-files.js')> => import('../run-model-files.js');

/** The commands that turn a model into a file, and back. */
export function addModelFileCommands(program: Command): void {
  addCommonOptions(program.command('report'))
    .description('write a page of HTML that shows a model')
    .argument('<model>')
    .option('--out <file>', 'the file to write (default: standard output)')
    .option('--test <table>', 'add a confusion matrix or a residual plot for this table')
    .option('--target <column>', "the test table's target (default: the model's)")
    .action(async (model: string, _, command: Command) => {
      process.exitCode = await (await work()).runReport(model, optionsOf<ReportFlags>(command));
    });

  addCommonOptions(program.command('export'))
    .description('write a model as JSON for import, or as SQL, PMML, LightGBM text, rules or a drawing')
    .argument('<model>')
    .option('--out <file>', 'the file to write (default: standard output)')
    .addOption(new Option('--as <format>', 'what to write').choices(EXPORT_FORMATS).default('json'))
    .addOption(new Option('--dialect <engine>', 'the engine that will run the SQL').choices(ENGINE_NAMES))
    .action(async (model: string, _, command: Command) => {
      const options = optionsOf<ExportFlags>(command);
      if (options.dialect && options.as !== 'sql') command.error('error: --dialect needs --as sql');
      process.exitCode = await (await work()).runExport(model, options);
    });

  addCommonOptions(program.command('import'))
    .description('store a model from a file that export, XGBoost or LightGBM wrote')
    .argument('<file>')
    .option('--model <name>', 'the model to create (default: the name in the file, or else of the file)')
    .option('--inputs <a;b;c>', 'XGBoost and LightGBM: the input columns, in the order of training')
    .option('--classes <no;yes>', 'XGBoost and LightGBM: the classes, in the order of their codes')
    .option('--categories <table>', 'XGBoost and LightGBM: a table of COLUMNNAME, CODE and VALUE')
    .option('--id <column>', 'XGBoost and LightGBM: the id column of the tables to score')
    .option('--target <column>', 'XGBoost and LightGBM: the column that the model predicts')
    .option('--numtrees <n>', 'XGBoost and LightGBM: keep only the first n rounds', wholeNumber(1, 10_000_000))
    .option('--replace', 'take the place of an existing model')
    .action(async (file: string, _, command: Command) => {
      process.exitCode = await (await work()).runImport(file, optionsOf<ImportFlags>(command));
    });
}
