import type { Command } from 'commander';

export function addJobsCommand(_program: Command): void {}
