export const clickHouseEngines = [];
