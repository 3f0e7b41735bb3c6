// The public face of clouds and streams.

import type { Bounds } from '../core/bounds.js';
import type { PointChunk } from '../core/chunk.js';
import type { PointloomError } from '../core/errors.js';
import type { DatasetInfo, OpenOptions } from '../io/dataset.js';
import type { Style } from '../view/style.js';
import type { Warning } from './api.js';

/** What became of a cloud's points. After a flush, ingested = total + dropped + rejected. */
export interface CloudStats {
  ingestedPoints: number;
  /** Those that the cloud holds. */
  totalPoints: number;
  /** Those that were evicted, cleared or thinned away. */
  droppedPoints: number;
  /** Those whose position is not finite. */
  rejectedPoints: number;
}

/** What the colours of a cloud mean. */
export interface Legend {
  /** The style's, with `'auto'` decided. */
  colorBy: string;
  /** The values at the two ends of the ramp; null when no ramp is in use. */
  range: readonly [number, number] | null;
  /** The ramp as evenly spaced CSS colours; empty when none is in use. */
  colors: string[];
  /** The classes that the cloud holds. */
  classes: { code: number; name: string; color: string; visible: boolean }[];
}

/** The events of a cloud, with what a listener is given. */
export interface CloudEvents {
  load: { phase: 'start' | 'header' | 'chunk' | 'done' | 'error' | 'abort'; progress: number };
  warning: Warning;
  error: PointloomError;
}

/** Points with one style, transform and visibility. */
export interface Cloud {
  /** Resolves when all of a file is in. Rejects with a `PointloomError`. */
  readonly loaded: Promise<void>;
  readonly status: 'loading' | 'ready' | 'error' | 'aborted';
  /** From 0 to 1. */
  readonly progress: number;
  /** Null for a stream, and until a file's header is read. */
  readonly info: DatasetInfo | null;
  /** The box around its points in the world, after the transform; null while it has none. */
  readonly bounds: Bounds | null;
  readonly stats: CloudStats;
  /** The names of the attributes that its points have. */
  readonly attributes: string[];
  /** Every key, with the defaults filled in. */
  readonly style: Readonly<Required<Style>>;
  readonly legend: Legend;
  /** @defaultValue `true` */
  visible: boolean;
  /** An affine, column-major 4 × 4 matrix from its coordinates to the world's. @defaultValue `null` */
  transform: ArrayLike<number> | null;
  /** Replaces the keys that are given. One that is undefined goes back to its default. */
  setStyle(style: Style): void;
  /** A copy of the resident points, in no set order, with float64 positions and without the transform. */
  snapshot(): Promise<PointChunk>;
  /** Returns the function that removes the listener. */
  on<Name extends keyof CloudEvents>(event: Name, listener: (payload: CloudEvents[Name]) => void): () => void;
  /** Ends a load. The points that have arrived stay. */
  abort(): void;
  /** Takes it out of the engine and frees its memory. */
  dispose(): void;
}

/** Options of {@link Engine.load}. */
export interface LoadOptions extends OpenOptions {
  style?: Style;
  /** A file with more is thinned evenly, with a warning. @defaultValue what fits the memory budget */
  maxPoints?: number;
}

/** One point. Every other key is an attribute. */
export interface PointRecord {
  x: number;
  y: number;
  z: number;
  [attribute: string]: number;
}

/** A cloud that is fed while it is shown. */
export interface Stream extends Cloud {
  /** Copies the points in. A bad chunk throws `INVALID_ARGUMENT` and changes nothing. */
  push(points: PointChunk | readonly PointRecord[]): void;
  /** Resolves when everything pushed so far is stored or counted. */
  flush(): Promise<void>;
  /** Drops every point. */
  clear(): void;
}

/** Options of {@link Engine.createStream}. */
export interface StreamOptions {
  /** The most points that it holds. */
  maxPoints: number;
  /** What gives way when it is full. @defaultValue `'drop-oldest'` */
  overflow?: 'drop-oldest';
  style?: Style;
}
