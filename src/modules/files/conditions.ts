import { EspalierError, messageOf } from '../../base/errors.js';

/** Each has a SQLSTATE of its own, so that handlers can tell them apart. */
export const FILE_CONDITIONS = {
  ACCESS_DENIED: '42501',
  CHARSETMISMATCH: '58F01',
  DELETE_FAILED: '58F02',
  FILE_OPEN: '58F03',
  INTERNAL_ERROR: '58F04',
  INVALID_FILEHANDLE: '58F05',
  INVALID_FILENAME: '58F06',
  INVALID_MAXLINESIZE: '58F07',
  INVALID_MODE: '58F08',
  INVALID_OFFSET: '58F09',
  INVALID_OPERATION: '58F10',
  INVALID_PATH: '58F11',
  READ_ERROR: '58F12',
  RENAME_FAILED: '58F13',
  WRITE_ERROR: '58F14',
} as const;

type FileCondition = keyof typeof FILE_CONDITIONS;

const BY_ERRNO: Readonly<Record<string, FileCondition>> = {
  EACCES: 'ACCESS_DENIED',
  EPERM: 'ACCESS_DENIED',
  ENOENT: 'INVALID_FILENAME',
  ENAMETOOLONG: 'INVALID_FILENAME',
};

export function fileError(condition: FileCondition, message: string): EspalierError {
  const code = condition === 'ACCESS_DENIED' ? 'PERMISSION_DENIED' : 'FILE_ERROR';
  return new EspalierError(code, message, { sqlstate: FILE_CONDITIONS[condition] });
}

/** Turns the system's errors into conditions. `action` follows "Cannot". */
export async function attempting<Result>(
  action: string,
  otherwise: FileCondition,
  work: () => Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof EspalierError) throw error;
    const { code = '' } = error as NodeJS.ErrnoException;
    throw fileError(BY_ERRNO[code] ?? otherwise, `Cannot ${action}: ${messageOf(error)}.`);
  }
}
