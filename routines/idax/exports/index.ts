import { exportModel } from './export-model.js';
import { exportPmml } from './export-pmml.js';
import { exportSql } from './export-sql.js';
import { importModel } from './import-model.js';

export const exportRoutines = [exportSql, exportPmml, exportModel, importModel] as const;
