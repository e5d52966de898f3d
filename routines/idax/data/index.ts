export const dataRoutines = [] as const;
