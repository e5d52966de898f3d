import { dbmsAlert } from './dbms_alert/index.js';
import { dbmsApplicationInfo } from './dbms_application_info/index.js';
import { dbmsDdl } from './dbms_ddl/index.js';
import { dbmsJob } from './dbms_job/index.js';
import { dbmsLob } from './dbms_lob/index.js';
import { dbmsLock } from './dbms_lock/index.js';
import { dbmsOutput } from './dbms_output/index.js';
import { dbmsPipe } from './dbms_pipe/index.js';
import { dbmsRandom } from './dbms_random/index.js';
import { dbmsSql } from './dbms_sql/index.js';
import { dbmsStats } from './dbms_stats/index.js';
import { dbmsUtility } from './dbms_utility/index.js';
import { idax } from './idax/index.js';
import { monreport } from './monreport/index.js';
import { sysproc } from './sysproc/index.js';
import { utlDir } from './utl_dir/index.js';
import { utlFile } from './utl_file/index.js';
import { utlMail } from './utl_mail/index.js';
import { utlRaw } from './utl_raw/index.js';
import { utlSmtp } from './utl_smtp/index.js';

/** Every module, in the order that HELP shows them. */
export const MODULES = [
  idax,
  dbmsStats,
  dbmsUtility,
  dbmsOutput,
  dbmsJob,
  dbmsSql,
  dbmsDdl,
  dbmsApplicationInfo,
  dbmsRandom,
  dbmsLob,
  utlRaw,
  dbmsLock,
  dbmsPipe,
  dbmsAlert,
  sysproc,
  monreport,
  utlDir,
  utlFile,
  utlMail,
  utlSmtp,
] as const;
