export const metricRoutines = [] as const;
