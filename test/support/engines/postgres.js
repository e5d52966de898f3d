export const postgresEngines = [];
