export const dbmsUtilityRoutines = [] as const;
