import type { CloudFrame, Frame } from '../backends/backend.js';
import { unionBounds, type Bounds, type Vec3 } from '../core/bounds.js';
import type { PointloomError } from '../core/errors.js';
import type { Shelf } from '../store/shelf.js';
import { Store } from '../store/store.js';
import { footprintOf, isPlainSquare, type Footprint } from '../view/footprint.js';
import { identity, multiply, type Matrix } from '../view/matrix.js';
import { placeCloud, type Projection } from '../view/projection.js';
import type { Warning } from './api.js';
import type { BaseCloud } from './cloud.js';

/** What clouds need of their engine. `heard` says that one of the cloud's own listeners has been told. */
export interface SceneHost {
  memoryBytes(): number;
  setUnitScale(unitScale: Vec3): void;
  warn(warning: Warning, heard?: boolean): void;
  fail(error: PointloomError, heard?: boolean): void;
}

/** What a backend holds for each point: its cells, its style word, and room to grow. */
export const BACKEND_BYTES_A_POINT = 14;

/** The most that a transform lengthens an axis. */
function stretchOf(m: Matrix | null): number {
  return m ? Math.max(...[0, 4, 8].map((at) => Math.hypot(m[at], m[at + 1], m[at + 2]))) : 1;
}

/** Moves the picture into the middle of a layer. */
function padded(rows: Matrix, { padding }: Footprint): Matrix {
  return multiply(identity().fill(padding / 2, 12, 14), rows);
}

/** The clouds of an engine, and their store. */
export class Scene {
  readonly store = new Store();
  readonly host: SceneHost;
  clouds: readonly BaseCloud[] = [];
  /** Rises with everything that may change the picture. */
  version = 0;
  #unitScale: Vec3 | null = null;

  constructor(host: SceneHost) {
    this.host = host;
  }

  get pointCount(): number {
    return this.clouds.reduce((sum, { shelf }) => sum + shelf.pointCount, 0);
  }

  get bytes(): number {
    return this.clouds.reduce((sum, { shelf }) => sum + shelf.bytes, 0);
  }

  get loading(): BaseCloud[] {
    return this.clouds.filter(({ status }) => status === 'loading');
  }

  /** The box around the visible clouds. */
  get bounds(): Bounds | null {
    return this.clouds.reduce<Bounds | null>(
      (all, cloud) => (cloud.visible ? unionBounds(all, cloud.extent) : all),
      null,
    );
  }

  /** What the other clouds leave of the memory budget. */
  bytesLeftFor({ shelf }: BaseCloud): number {
    const others = this.bytes - shelf.bytes + (this.pointCount - shelf.pointCount) * BACKEND_BYTES_A_POINT;
    return Math.max(0, this.host.memoryBytes() - others);
  }

  add(cloud: BaseCloud): Shelf {
    this.clouds = [...this.clouds, cloud];
    this.version++;
    return this.store.openShelf();
  }

  remove(cloud: BaseCloud): void {
    this.clouds = this.clouds.filter((other) => other !== cloud);
    this.store.closeShelf(cloud.shelf);
    this.changed();
  }

  changed(): void {
    this.version++;
    // A transform is taken to bring degrees into the world's own units.
    const unitScale = this.clouds.find((cloud) => cloud.unitScale && !cloud.transform)?.unitScale ?? null;
    if (unitScale === this.#unitScale) return;
    this.#unitScale = unitScale;
    this.host.setUnitScale(unitScale ?? [1, 1, 1]);
  }

  /** Readies each cloud's shelf, and says where and how the visible ones are drawn. */
  arrange(projection: Projection, pixelRatio: number): Pick<Frame, 'layers' | 'clouds'> {
    const shown = this.clouds
      .map((cloud) => ({ cloud, painter: cloud.prepare(), footprint: footprintOf(cloud.style, pixelRatio) }))
      .filter(({ cloud }) => cloud.visible);
    const distinct = new Map(shown.map(({ footprint }) => [JSON.stringify(footprint), footprint]));
    const layers = [...distinct.values()].sort((a, b) => Number(isPlainSquare(b)) - Number(isPlainSquare(a)));

    const clouds: (CloudFrame | undefined)[] = new Array<undefined>(this.store.shelfCount).fill(undefined);
    for (const { cloud, painter, footprint } of shown) {
      const { pivot, rows } = placeCloud(projection, cloud.transform, cloud.shelf.bounds?.min ?? [0, 0, 0]);
      clouds[cloud.shelf.index] = {
        placement: { pivot, rows: padded(rows, footprint) },
        layer: layers.findIndex((layer) => JSON.stringify(layer) === JSON.stringify(footprint)),
        stretch: stretchOf(cloud.transform),
        paint: painter.paint(),
      };
    }
    return { layers, clouds };
  }
}
