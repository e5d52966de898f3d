import { exportModel, exportPmml, exportReport, exportSql } from './export.js';
import { importModel } from './import-model.js';

export const exportRoutines = [exportReport, exportSql, exportPmml, exportModel, importModel] as const;
