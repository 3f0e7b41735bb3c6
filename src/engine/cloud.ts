import type { Bounds, Vec3 } from '../core/bounds.js';
import { checkBoolean, checkNumbers, invalid } from '../core/check.js';
import type { PointChunk } from '../core/chunk.js';
import { PointloomError } from '../core/errors.js';
import { Emitter } from '../core/events.js';
import type { DatasetInfo } from '../io/dataset.js';
import type { Shelf } from '../store/shelf.js';
import { transformBounds, type Matrix } from '../view/matrix.js';
import { DEFAULT_STYLE, filterOf, mergeStyle, type FullStyle, type Style } from '../view/style.js';
import type { Cloud, CloudEvents, CloudStats, Legend } from './cloud-api.js';
import { Painter } from './painter.js';
import type { Scene } from './scene.js';

/** What files and streams have in common. They differ only in how blocks come onto the shelf. */
export abstract class BaseCloud implements Cloud {
  loaded = Promise.resolve();
  status: Cloud['status'] = 'ready';
  progress = 1;
  info: DatasetInfo | null = null;

  readonly shelf: Shelf;
  /** For longitude and latitude, the metres in a unit on each axis. */
  unitScale: Vec3 | null = null;

  protected readonly scene: Scene;
  protected readonly events = new Emitter<CloudEvents>(['load', 'warning', 'error']);
  protected readonly counts = { ingestedPoints: 0, droppedPoints: 0, rejectedPoints: 0 };
  protected disposed = false;

  #style: FullStyle;
  #visible = true;
  #transform: Matrix | null = null;
  #painter: Painter | null = null;
  #lackReported: string | null = null;

  constructor(scene: Scene, style: Style = {}) {
    this.#style = mergeStyle(DEFAULT_STYLE, style);
    this.scene = scene;
    this.shelf = scene.add(this);
  }

  get visible(): boolean {
    return this.#visible;
  }

  set visible(visible: boolean) {
    this.#visible = checkBoolean('visible', visible);
    this.scene.changed();
  }

  get transform(): Matrix | null {
    return this.#transform;
  }

  set transform(transform: ArrayLike<number> | null) {
    const matrix = transform === null ? null : checkNumbers('transform', transform, 16);
    if (
      matrix &&
      (matrix[3] !== 0 || matrix[7] !== 0 || matrix[11] !== 0 || Math.abs(matrix[15] - 1) > 1e-9)
    ) {
      const lastRow = [matrix[3], matrix[7], matrix[11], matrix[15]];
      throw invalid('The last row of transform, which is column-major,', '[0, 0, 0, 1]', lastRow);
    }
    this.#transform = Object.freeze(matrix) as Matrix | null;
    this.#painter = null;
    this.scene.changed();
  }

  get style(): FullStyle {
    return this.#style;
  }

  get bounds(): Bounds | null {
    return structuredClone(transformBounds(this.#transform, this.#current().bounds));
  }

  /** What the camera frames. */
  get extent(): Bounds | null {
    return transformBounds(this.#transform, this.#current().bounds);
  }

  get stats(): CloudStats {
    return { totalPoints: this.#current().pointCount, ...this.counts };
  }

  get attributes(): string[] {
    return this.#current().attributes;
  }

  get legend(): Legend {
    return this.#paintedBy().legend();
  }

  setStyle(style: Style): void {
    this.checkAlive();
    this.#style = mergeStyle(this.#style, style);
    this.#painter = null;
    this.scene.changed();
  }

  snapshot(): Promise<PointChunk> {
    return new Promise((resolve) => {
      this.checkAlive();
      resolve(this.#current().snapshot());
    });
  }

  on<Name extends keyof CloudEvents>(
    event: Name,
    listener: (payload: CloudEvents[Name]) => void,
  ): () => void {
    return this.events.on(event, listener);
  }

  abort(): void {}

  dispose(): void {
    if (this.disposed) return;
    this.abort();
    this.counts.droppedPoints += this.#current().pointCount;
    this.disposed = true;
    this.scene.remove(this);
  }

  /** Readies the shelf for a frame. */
  prepare(): Painter {
    const painter = this.#paintedBy();
    this.shelf.require(painter.column, filterOf(this.#style));
    if (painter.lacksColumn && this.#lackReported !== painter.colorBy) {
      this.#lackReported = painter.colorBy;
      const others = ['elevation', ...this.shelf.attributes].join(', ');
      this.warn(
        `The points have no ${painter.colorBy} to colour by, so they are grey. They do have ${others}.`,
      );
    }
    return painter;
  }

  /** Puts on the shelf whatever was waiting to go there. */
  protected drain(): void {}

  protected warn(message: string): void {
    const warning = { message, cloud: this };
    this.scene.host.warn(warning, this.events.emit('warning', warning));
  }

  protected checkAlive(): void {
    if (this.disposed) throw new PointloomError('DISPOSED', 'This cloud has been disposed. Make a new one.');
  }

  #current(): Shelf {
    this.drain();
    return this.shelf;
  }

  #paintedBy(): Painter {
    const colorBy = Painter.colorByOf(this.#current(), this.#style);
    if (this.#painter?.colorBy !== colorBy)
      this.#painter = new Painter(this.shelf, this.#style, this.#transform);
    return this.#painter;
  }
}
