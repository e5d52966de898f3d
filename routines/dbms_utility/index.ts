import { defineModule } from '../../src/routine/module.js';
import { analyzeDatabase } from './analyze-database.js';
import { analyzePartObject } from './analyze-part-object.js';
import { analyzeSchema } from './analyze-schema.js';

export const dbmsUtility = defineModule({
  name: 'DBMS_UTILITY',
  property: 'utility',
  routines: [analyzeDatabase, analyzePartObject, analyzeSchema],
});
