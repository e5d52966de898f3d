import { defineModule } from '../../src/routine/module.js';
import { setSessionLongops } from './set-session-longops.js';

export const dbmsApplicationInfo = defineModule({
  name: 'DBMS_APPLICATION_INFO',
  property: 'applicationInfo',
  routines: [setSessionLongops],
});
