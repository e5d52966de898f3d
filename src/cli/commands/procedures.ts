import type { Command } from 'commander';

export function addProceduresCommands(_program: Command): void {}
