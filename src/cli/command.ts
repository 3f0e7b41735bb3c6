/** The command line itself is wrong, whatever the files hold: exit code 2. */
export class UsageError extends Error {}

export interface Option {
  help: string;
  /** What stands for the value in the help, such as `'FILE'`. Without it the option is a flag. */
  value?: string;
  short?: string;
}

export type OptionValues<Options> = {
  [Name in keyof Options]?: Options[Name] extends { value: string } ? string : boolean;
};

export interface Invocation<Options> {
  inputs: string[];
  options: OptionValues<Options>;
  /** Fires on Ctrl-C, SIGTERM and SIGHUP. The command then frees what it holds and returns or throws. */
  signal: AbortSignal;
}

export interface Command<Options = Record<string, Option>> {
  /** What follows the command's name, such as `'INPUT [options]'`. */
  usage: string;
  inputs: { min: number; max: number };
  options: Options;
  /** A whole command line. */
  example: string;
  run(invocation: Invocation<Options>): Promise<void>;
}

/** Gives `run` the types of the command's own options. */
export function defineCommand<Options extends Record<string, Option>>(command: Command<Options>): Command {
  return command;
}

export function parseChoice<T extends string>(option: string, text: string, choices: readonly T[]): T {
  if (choices.includes(text as T)) return text as T;
  throw new UsageError(`--${option} must be one of ${choices.join(', ')}; found "${text}".`);
}

export function parseInteger(option: string, text: string, min: number, max: number): number {
  const value = Number(text);
  if (text.trim() !== '' && Number.isInteger(value) && value >= min && value <= max) return value;
  throw new UsageError(`--${option} must be a whole number from ${min} to ${max}; found "${text}".`);
}
