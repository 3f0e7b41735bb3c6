/** What kind of failure a {@link PointloomError} reports. */
export type ErrorCode =
  | 'INVALID_ARGUMENT'
  | 'UNSUPPORTED_FORMAT'
  | 'MALFORMED_FILE'
  | 'NETWORK'
  | 'RANGE_UNSUPPORTED'
  | 'LIMIT_EXCEEDED'
  | 'BACKEND_UNAVAILABLE'
  | 'DEVICE_LOST'
  | 'IO'
  | 'ABORTED'
  | 'DISPOSED';

/** Every failure that Pointloom reports. The message names the cause and the remedy. */
export class PointloomError extends Error {
  /** The same for every code. */
  override readonly name = 'PointloomError';
  /** The kind of failure, for programs to branch on. */
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Passes our own errors through, and wraps any other under `code`, after the words in `context`. */
export function toPointloomError(error: unknown, code: ErrorCode, context: string): PointloomError {
  if (error instanceof PointloomError) return error;
  return new PointloomError(code, `${context}: ${messageOf(error)}`, { cause: error });
}

function abortError(signal?: AbortSignal): PointloomError {
  return new PointloomError('ABORTED', 'The work was aborted before it finished.', { cause: signal?.reason });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortError(signal);
}

/** Settles as `work` does, or rejects with `ABORTED` as soon as the signal fires. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = () => reject(abortError(signal));
    if (signal.aborted) abort();
    else signal.addEventListener('abort', abort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
