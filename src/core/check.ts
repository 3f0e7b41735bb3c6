// Checks for the public boundary. Each returns the value with its type, or throws INVALID_ARGUMENT.

import type { Vec3 } from './bounds.js';
import { PointloomError } from './errors.js';

function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 60));
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) {
    const short = value.length <= 6 && value.every((item) => typeof item !== 'object');
    return short ? `[${value.map(describe).join(', ')}]` : `an array of ${value.length}`;
  }
  const type = Object.prototype.toString.call(value).slice(8, -1);
  return type === 'Object' ? 'an object' : `a value of type ${type}`;
}

export function invalid(name: string, expected: string, found: unknown): PointloomError {
  return new PointloomError('INVALID_ARGUMENT', `${name} must be ${expected}; found ${describe(found)}.`);
}

interface NumberLimits {
  min?: number;
  /** A minimum that is itself excluded. */
  above?: number;
  max?: number;
  integer?: boolean;
}

export function checkNumber(name: string, value: unknown, limits: NumberLimits = {}): number {
  const { min = -Infinity, above = -Infinity, max = Infinity, integer = false } = limits;
  const isNumber = typeof value === 'number' && (integer ? Number.isInteger(value) : Number.isFinite(value));
  if (isNumber && value >= min && value > above && value <= max) return value;
  const words = [
    integer ? 'a whole number' : 'a finite number',
    min > -Infinity && `at least ${min}`,
    above > -Infinity && `above ${above}`,
    max < Infinity && `at most ${max}`,
  ];
  throw invalid(name, words.filter(Boolean).join(', '), value);
}

export function checkNumbers(name: string, value: unknown, length: number): number[] {
  const list = value as ArrayLike<number> | null | undefined;
  const numbers = typeof list === 'object' && list?.length === length ? Array.from(list) : null;
  if (numbers?.every(Number.isFinite)) return numbers;
  throw invalid(name, `${length} finite numbers`, value);
}

export function checkVec3(name: string, value: unknown): Vec3 {
  const [x, y, z] = checkNumbers(name, value, 3);
  return [x, y, z];
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw invalid(name, 'true or false', value);
}

export function checkString(name: string, value: unknown): string {
  if (typeof value === 'string' && value !== '') return value;
  throw invalid(name, 'a string that is not empty', value);
}

export function checkChoice<T extends string>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw invalid(name, `one of ${choices.map((choice) => `'${choice}'`).join(', ')}`, value);
}

/** With `keys`, any other key is refused, so that a misspelt option is never ignored. */
export function checkObject<T>(name: string, value: T, keys?: readonly string[]): T & object {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw invalid(name, 'an object', value);
  }
  const unknown = keys && Object.keys(value).find((key) => !keys.includes(key));
  if (keys && unknown !== undefined) {
    const message = `${name} has no option ${describe(unknown)}. The options are ${keys.join(', ')}.`;
    throw new PointloomError('INVALID_ARGUMENT', message);
  }
  return value;
}

/** By its members and not by instanceof, which fails for a signal from another frame. Undefined passes. */
export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal !== undefined && !(typeof signal?.aborted === 'boolean' && 'addEventListener' in signal)) {
    throw invalid('signal', 'an AbortSignal', signal);
  }
}
