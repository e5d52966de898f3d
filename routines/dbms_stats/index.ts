export const dbmsStatsRoutines = [] as const;
