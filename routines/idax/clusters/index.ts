export const clusterRoutines = [] as const;
