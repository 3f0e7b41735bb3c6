import type { Command } from './command.js';

export interface CommandEntry {
  summary: string;
  /** Lazy, so that a command pays only for its own imports. */
  load: () => Promise<{ default: Command }>;
}

/** A command is a module whose default export comes from `defineCommand`, and an entry here. */
export const commands: Record<string, CommandEntry> = {};
