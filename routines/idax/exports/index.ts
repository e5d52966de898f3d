export const exportRoutines = [] as const;
