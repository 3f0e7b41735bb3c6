import { parseArgs } from 'node:util';
import { type Command, type Invocation, type Option, UsageError } from './command.js';

/** A command's own options, and the one that all have. */
export function optionsOf(command: Command): Record<string, Option> {
  return { ...command.options, help: { help: 'Show this help', short: 'h' } };
}

/** Splits what follows the command's name into inputs and options. The command checks their values. */
export function parseArguments(commandName: string, command: Command, args: string[]) {
  const known = optionsOf(command);
  const types = Object.entries(known).map(
    ([long, { short, value }]) =>
      [long, { type: value ? 'string' : 'boolean', ...(short && { short }) }] as const,
  );
  // Not strict: that mode refuses values that start with a dash, such as negative coordinates.
  const parsed = parseArgs({ args, options: Object.fromEntries(types), strict: false, tokens: true });
  for (const token of parsed.tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    if (!Object.hasOwn(known, name)) throw new UsageError(`There is no option ${rawName}.`);
    const placeholder = known[name].value;
    if (!placeholder && value !== undefined) throw new UsageError(`${rawName} takes no value.`);
    if (placeholder && (!value || (!inlineValue && /^-[^\d.]/.test(value)))) {
      throw new UsageError(`${rawName} needs a value: ${rawName} ${placeholder}.`);
    }
  }
  const inputs = parsed.positionals;
  const options = parsed.values as Invocation<Command['options']>['options'];
  if (options.help) return { inputs, options };

  const { min, max } = command.inputs;
  if (inputs.length < min) throw new UsageError('Name an input: a file or a URL.');
  if (inputs.length > max)
    throw new UsageError(`${commandName} takes at most ${max} input; found ${inputs.length}.`);
  return { inputs, options };
}
