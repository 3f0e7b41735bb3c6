// All output passes through here, because file names and headers may hold escape sequences.

const UNPRINTABLE = /(?!\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** Spells control characters other than the line feed as `\uXXXX`, which leaves JSON valid and equal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Text from a file, kept from passing for a line of ours. */
export function oneLine(text: string): string {
  return text.replace(/\s*\n\s*/g, ' ');
}

let progressShown = false;

export function clearProgress(): void {
  if (progressShown) process.stderr.write('\r\x1b[K');
  progressShown = false;
}

/** A line on standard error that the next output replaces. Only a terminal gets it. */
export function showProgress(label: string, fraction: number): void {
  if (!process.stderr.isTTY) return;
  process.stderr.write(`\r\x1b[K${label} ${Math.floor(fraction * 100)}%`);
  progressShown = true;
}

/** A result, on standard output. */
export function print(text: string): void {
  clearProgress();
  process.stdout.write(`${printable(text)}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}

/** Anything that is not a result, on standard error. */
export function note(text: string): void {
  clearProgress();
  process.stderr.write(`${printable(text)}\n`);
}

export function warn(message: string): void {
  note(`warning: ${oneLine(message)}`);
}

/** Lines up the cells of each row in columns. */
export function table(rows: readonly (readonly string[])[], indent = ''): string {
  const cells = rows.map((row) => row.map((cell) => printable(oneLine(cell))));
  const widths: number[] = [];
  for (const row of cells) {
    row.slice(0, -1).forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  }
  const line = (row: string[]) => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ');
  return cells.map((row) => (indent + line(row)).trimEnd()).join('\n');
}
