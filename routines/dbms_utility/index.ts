import { defineModule } from '../../src/routine/module.js';
import { analyzeDatabase, analyzeSchema } from './analyze.js';
import { analyzePartObject } from './analyze-part-object.js';
import { databaseRoutines } from './database.js';
import { LNAME_ARRAY, nameRoutines, UNCL_ARRAY } from './names.js';
import { numberRoutines } from './numbers.js';
import { storedRoutineTools } from './stored-routines.js';

export const dbmsUtility = defineModule({
  name: 'DBMS_UTILITY',
  property: 'utility',
  routines: [
    analyzeDatabase,
    analyzePartObject,
    analyzeSchema,
    ...nameRoutines,
    ...databaseRoutines,
    ...numberRoutines,
    ...storedRoutineTools,
  ],
  types: [LNAME_ARRAY, UNCL_ARRAY],
});
