export const ExitStatus = {
  success: 0,
  failure: 1,
  wrongUsage: 2,
  /** 128 + SIGINT, as shells report it. */
  interrupted: 130,
} as const;
