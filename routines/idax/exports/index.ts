import { exportModel } from './export-model.js';
import { exportPmml } from './export-pmml.js';
import { exportReport } from './export-report.js';
import { exportSql } from './export-sql.js';
import { importModel } from './import-model.js';

export const exportRoutines = [exportReport, exportSql, exportPmml, exportModel, importModel] as const;
