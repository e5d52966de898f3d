import { INTEGER } from '../../src/engines/types.js';
import { defineModule } from '../../src/routine/module.js';
import { convertToBlob, convertToClob } from './conversions.js';
import { compare, getLength, getStorageLimit, instr, isOpen, substr } from './functions.js';
import { BYTES, TEXT } from './kinds.js';
import { proceduresFor } from './procedures.js';

export const dbmsLob = defineModule({
  name: 'DBMS_LOB',
  property: 'lob',
  routines: [
    getLength,
    substr,
    instr,
    compare,
    isOpen,
    getStorageLimit,
    ...proceduresFor(TEXT),
    ...proceduresFor(BYTES),
    convertToBlob,
    convertToClob,
  ],
  constants: { LOB_READONLY: { value: 0, type: INTEGER }, LOB_READWRITE: { value: 1, type: INTEGER } },
  yieldsToEngine: true,
  isInstalled: false,
});
