/** In bytes for a BLOB, and in characters for a CLOB. */
export const LONGEST_LOB = 10 * 1024 * 1024;
export const LONGEST_BUFFER = 32_767;
