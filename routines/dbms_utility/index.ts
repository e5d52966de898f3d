import { analyzeDatabase } from './analyze-database.js';
import { analyzePartObject } from './analyze-part-object.js';
import { analyzeSchema } from './analyze-schema.js';

export const dbmsUtilityRoutines = [analyzeDatabase, analyzePartObject, analyzeSchema] as const;
