import { checkBoolean, checkNumber, checkObject, checkSignal, invalid } from '../core/check.js';
import type { FeedOptions, ReconnectOptions } from './api.js';
import { matrixOfPose } from './pose.js';

const COMMON_KEYS = [
  'source',
  'pose',
  'replace',
  'reconnect',
  'connectTimeoutMs',
  'idleTimeoutMs',
  'maxMessageBytes',
  'signal',
];
/** A timer that is set for longer fires at once. */
const DURATION = { above: 0, max: 2 ** 31 - 1 };

function checkReconnect(reconnect: boolean | ReconnectOptions): Required<ReconnectOptions> {
  if (typeof reconnect === 'boolean') return checkReconnect(reconnect ? {} : { maxAttempts: 0 });
  const given = checkObject('reconnect', reconnect, ['maxAttempts', 'initialDelayMs', 'maxDelayMs']);
  const { maxAttempts = 20, initialDelayMs = 500, maxDelayMs = 30_000 } = given;
  if (maxAttempts !== Infinity) checkNumber('reconnect.maxAttempts', maxAttempts, { min: 0, integer: true });
  return {
    maxAttempts,
    initialDelayMs: checkNumber('reconnect.initialDelayMs', initialDelayMs, DURATION),
    maxDelayMs: checkNumber('reconnect.maxDelayMs', maxDelayMs, DURATION),
  };
}

function checkPose<Header>(pose: FeedOptions<Header>['pose']) {
  if (pose === undefined) return null;
  if (typeof pose !== 'function') {
    const fixed = matrixOfPose(pose);
    return () => fixed;
  }
  return (header: unknown) => {
    const current = pose(header as Header);
    return current === null ? null : matrixOfPose(current);
  };
}

/** Checks the options that all feeds have, and refuses any other that is not among `ownKeys`. */
export function checkFeedOptions<Header>(options: FeedOptions<Header>, ownKeys: readonly string[]) {
  const given = checkObject('The feed options', options, [...ownKeys, ...COMMON_KEYS]);
  const { source, replace = false, reconnect = true, signal } = given;
  const { connectTimeoutMs = 10_000, idleTimeoutMs = Infinity, maxMessageBytes = 64 * 2 ** 20 } = given;
  if (source !== undefined) checkNumber('source', source, { min: 0, max: 65_535, integer: true });
  if (idleTimeoutMs !== Infinity) checkNumber('idleTimeoutMs', idleTimeoutMs, DURATION);
  checkSignal(signal);
  return {
    source,
    poseFor: checkPose(given.pose),
    replace: checkBoolean('replace', replace),
    reconnect: checkReconnect(reconnect),
    connectTimeoutMs: checkNumber('connectTimeoutMs', connectTimeoutMs, DURATION),
    idleTimeoutMs,
    maxMessageBytes: checkNumber('maxMessageBytes', maxMessageBytes, { min: 1, integer: true }),
    signal,
  };
}

export type FeedSettings = ReturnType<typeof checkFeedOptions>;

export function checkFunction<T>(name: string, value: T): T {
  if (value === undefined || typeof value === 'function') return value;
  throw invalid(name, 'a function', value);
}

/** In a page, the URL may be relative to it. */
export function checkUrl(url: string | URL, schemes: readonly string[]): URL {
  const base = typeof location === 'object' ? location.href : undefined;
  const isUrl = (typeof url === 'string' || url instanceof URL) && URL.canParse(url, base);
  const parsed = isUrl ? new URL(url, base) : null;
  if (parsed && schemes.includes(parsed.protocol.slice(0, -1))) return Object.assign(parsed, { hash: '' });
  // A query may hold a token.
  const shown = typeof url === 'string' ? url.split('?')[0] : url;
  throw invalid('The URL of the feed', `one that starts with ${schemes.join('://, ')}://`, shown);
}
