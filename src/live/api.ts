// The public face of feeds.

import type { PointloomError } from '../core/errors.js';
import type { SensorPose } from './pose.js';

/** `'closed'` and `'failed'` are final. */
export type FeedStatus = 'connecting' | 'open' | 'reconnecting' | 'closed' | 'failed';

/** What became of a feed's messages. Each one is counted under one of the first three. */
export interface FeedStats {
  /** Those whose points went to the stream. */
  messages: number;
  /** Those that could not be read, or were past a limit. */
  badMessages: number;
  /** Those that are not about points, or for which `decode` or `pose` returned null. */
  skippedMessages: number;
  /** The points that went to the stream, whose own stats say what became of them. */
  points: number;
  /** The attempts to connect after the first. */
  reconnects: number;
}

/** The events of a feed, with what a listener is given. */
export interface FeedEvents {
  /** The status has changed, or another attempt has failed. */
  status: {
    /** The new one. */
    status: FeedStatus;
    /** Why it is reconnecting, or has failed. */
    error?: PointloomError;
    /** While reconnecting: which attempt in a row comes next, from 1. */
    attempt?: number;
    /** While reconnecting: the wait before that attempt. */
    delayMs?: number;
  };
  /** A message was left out. The feed goes on. */
  badmessage: PointloomError;
}

/** A connection that puts what it receives into a stream. */
export interface Feed {
  /** The latest that the `status` event gave. */
  readonly status: FeedStatus;
  /** What became of its messages. */
  readonly stats: FeedStats;
  /** Returns the function that removes the listener. */
  on<Name extends keyof FeedEvents>(event: Name, listener: (payload: FeedEvents[Name]) => void): () => void;
  /** Disconnects for good. The points that have arrived stay. */
  close(): void;
}

/** The wait doubles with each attempt in a row. Up to half of it is taken off at random. */
export interface ReconnectOptions {
  /** The attempts in a row after which the feed fails; may be `Infinity`. @defaultValue 20 */
  maxAttempts?: number;
  /** The first wait. @defaultValue 500 */
  initialDelayMs?: number;
  /** The longest wait. @defaultValue 30,000 */
  maxDelayMs?: number;
}

/** The options that all feeds have. */
export interface FeedOptions<Header = unknown> {
  /** From 0 to 65,535: every point gets it as the attribute `source`. @defaultValue no such attribute */
  source?: number;
  /**
   * Moves each message's points from the sensor's frame to the stream's. A function is asked for each
   * message, and may return null to skip it.
   * @defaultValue the points stay as they are
   */
  pose?: SensorPose | ((header: Header) => SensorPose | null);
  /** Each message takes the place of all points in the stream. @defaultValue `false` */
  replace?: boolean;
  /** Whether, and how, to connect again after a loss. @defaultValue `true` */
  reconnect?: boolean | ReconnectOptions;
  /** An attempt that takes longer has failed. @defaultValue 10,000 */
  connectTimeoutMs?: number;
  /** A connection that is silent for longer is taken to be lost. @defaultValue none is */
  idleTimeoutMs?: number;
  /** A larger message is a bad one. Text is measured in characters. @defaultValue 64 MiB */
  maxMessageBytes?: number;
  /** Closes the feed. */
  signal?: AbortSignal;
}
