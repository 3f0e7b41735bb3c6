// Decimal numbers straight from bytes, rounded exactly as `Number` rounds them.

const HASH = 0x23;
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const CAPITAL_A = 0x41;
const LETTER_D = 0x64;
const LETTER_E = 0x65;
const LETTER_I = 0x69;
const LETTER_N = 0x6e;
const LOWER_CASE = 0x20;

/** The powers of ten that a float64 holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
/** A float64 holds any whole number of this many digits. */
const EXACT_DIGITS = 15;

const NOT_FINITE = /^(?:inf(?:inity)?|nan(?:\(\w*\))?)/i;
/** What follows the `1.` that older Microsoft libraries print. */
const OLD_NOT_FINITE = /^#(?:inf|ind|qnan|snan)0*/i;
const LONGEST_WORD = 16;

const decoder = new TextDecoder();

/** What `a * b` loses to rounding, by Dekker's splitting of each factor into halves. */
function productError(a: number, b: number): number {
  const aHigh = a * 134_217_729 - (a * 134_217_729 - a);
  const bHigh = b * 134_217_729 - (b * 134_217_729 - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/**
 * The digits from `start` to `end`, without their decimal mark, times 10 to the `power`. Up to 30 digits are
 * divided in twice the precision of a float64. `Number`, which is far slower, takes the rest and the near ties.
 */
function scaleLongDigits(bytes: Uint8Array, start: number, end: number, power: number): number {
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0) continue;
    if (head < POWERS[EXACT_DIGITS - 1]) head = head * 10 + digit;
    else if (tailDigits++ < EXACT_DIGITS) tail = tail * 10 + digit;
  }
  if (tailDigits <= EXACT_DIGITS && power <= 0 && -power < POWERS.length) {
    const divisor = POWERS[-power];
    const high = head * POWERS[tailDigits];
    const low = productError(head, POWERS[tailDigits]) + tail;
    const quotient = high / divisor;
    const rest = (high - quotient * divisor - productError(quotient, divisor) + low) / divisor;
    const doubt = quotient * 1e-27;
    if (quotient + (rest - doubt) === quotient + (rest + doubt)) return quotient + rest;
  }
  return Number(`${decoder.decode(bytes.subarray(start, end)).replace(/\D/, '')}e${power}`);
}

/** Reads numbers such as `-1.5`, `.5`, `+2E-3`, `1.0D+02`, `nan` and `-inf`. */
export class NumberReader {
  /** Just past the latest number. Where `read` found none, the offset at which it was asked to start. */
  end = 0;
  readonly #bytes: Uint8Array;
  readonly #mark: number;

  constructor(bytes: Uint8Array, decimalMark: '.' | ',' = '.') {
    this.#bytes = bytes;
    this.#mark = decimalMark.charCodeAt(0);
  }

  /** The longest number that starts exactly at `start`, or NaN. The caller checks what follows it, at `end`. */
  read(start: number): number {
    const bytes = this.#bytes;
    const { length } = bytes;
    const sign = start < length ? bytes[start] : 0;
    const first = sign === MINUS || sign === PLUS ? start + 1 : start;
    let at = first;
    let whole = 0;
    let byte = 0;
    let power = 0;
    for (; at < length && ((byte = bytes[at]) - ZERO) >>> 0 < 10; at++) whole = whole * 10 + (byte - ZERO);
    let digits = at - first;
    if (byte === this.#mark) {
      const fraction = ++at;
      for (; at < length && ((byte = bytes[at]) - ZERO) >>> 0 < 10; at++) whole = whole * 10 + (byte - ZERO);
      power = fraction - at;
      digits -= power;
    }
    this.end = at;
    let value: number;
    // Separators and line ends all come before the letters, and '#' is the only other way to go on.
    if (digits > 0 && digits <= EXACT_DIGITS && byte < CAPITAL_A && byte !== HASH)
      value = whole / POWERS[-power];
    else if (digits > 0) value = this.#finish(first, whole, power);
    else {
      this.end = start;
      const letter = bytes[first] | LOWER_CASE;
      value = letter === LETTER_I || letter === LETTER_N ? (this.#readWord(first, NOT_FINITE) ?? NaN) : NaN;
    }
    return sign === MINUS ? -value : value;
  }

  #finish(first: number, whole: number, fractionPower: number): number {
    const bytes = this.#bytes;
    const digitsEnd = this.end;
    if (bytes[digitsEnd] === HASH && bytes[digitsEnd - 1] === POINT) {
      return this.#readWord(digitsEnd, OLD_NOT_FINITE) ?? whole;
    }
    const power = fractionPower + this.#readExponent();
    // One operation on two exact values rounds correctly.
    if (whole <= Number.MAX_SAFE_INTEGER && Math.abs(power) < POWERS.length) {
      return power < 0 ? whole / POWERS[-power] : whole * POWERS[power];
    }
    return scaleLongDigits(bytes, first, digitsEnd, power);
  }

  #readExponent(): number {
    const bytes = this.#bytes;
    const letter = bytes[this.end] | LOWER_CASE;
    if (letter !== LETTER_E && letter !== LETTER_D) return 0;
    const sign = bytes[this.end + 1];
    const signed = sign === MINUS || sign === PLUS;
    // Fortran always writes a sign after its D, and a label such as 3D1 is no number.
    if (letter === LETTER_D && !signed) return 0;
    let exponent = 0;
    for (let at = this.end + (signed ? 2 : 1); bytes[at] >= ZERO && bytes[at] <= ZERO + 9; this.end = ++at) {
      exponent = Math.min(exponent * 10 + (bytes[at] - ZERO), 1e9);
    }
    return sign === MINUS ? -exponent : exponent;
  }

  /** The value of a word of this pattern at `start`, if there is one. */
  #readWord(start: number, pattern: RegExp): number | undefined {
    const word = pattern.exec(String.fromCharCode(...this.#bytes.subarray(start, start + LONGEST_WORD)))?.[0];
    if (word === undefined) return undefined;
    this.end = start + word.length;
    return /^#?inf/i.test(word) ? Infinity : NaN;
  }
}
