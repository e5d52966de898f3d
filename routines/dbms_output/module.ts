/** The buffer is in memory, so these routines need no transaction, and a rollback does not take lines back. */
export const inModule = { module: 'DBMS_OUTPUT', transactions: 'own' } as const;
