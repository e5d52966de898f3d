import { defineModule } from '../../src/routine/module.js';
import { analyzeDatabase, analyzeSchema } from './analyze.js';
import { analyzePartObject } from './analyze-part-object.js';

export const dbmsUtility = defineModule({
  name: 'DBMS_UTILITY',
  property: 'utility',
  routines: [analyzeDatabase, analyzePartObject, analyzeSchema],
});
