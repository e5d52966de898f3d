/** The buffer is in memory, so these routines need no transaction, and a rollback does not take lines back. */
export const inModule = { transactions: 'own' } as const;
