import type { Adapter, Backend, Renderer } from '../backends/backend.js';
import { checkBoolean, checkObject, invalid } from '../core/check.js';
import { PointloomError, toPointloomError } from '../core/errors.js';
import { Emitter } from '../core/events.js';
import type { Source } from '../io/dataset.js';
import { ViewCamera } from '../view/camera.js';
import type { Engine, EngineEvents, PickedPoint, PickOptions, Pixels, Warning } from './api.js';
import type { Cloud, LoadOptions, Stream, StreamOptions } from './cloud-api.js';
import { FileCloud } from './file-cloud.js';
import { Frames, type Stage } from './frames.js';
import { Loop } from './loop.js';
import { emptyMetrics, type Metrics } from './metrics.js';
import { pick } from './pick.js';
import { policyOf, type Policy } from './policy.js';
import { Scene } from './scene.js';
import { mergeSettings, SETTING_KEYS, type FullSettings, type Settings } from './settings.js';
import { StreamCloud } from './stream.js';
import { Surface } from './surface.js';

/** Wires the parts together. */
export class PointEngine implements Engine {
  readonly metrics: { readonly current: Metrics };
  readonly camera: ViewCamera;
  disposed = false;

  readonly #events = new Emitter<EngineEvents>(['frame', 'warning', 'error']);
  readonly #stage: Stage;
  readonly #frames: Frames;
  readonly #loop: Loop;

  constructor(renderer: Renderer, canvas: Engine['canvas'], settings: FullSettings, clock: () => number) {
    const scene = new Scene({
      clock,
      memoryBytes: (kind) =>
        kind === 'policy'
          ? this.policy.memoryBytes
          : (this.#stage.settings.constraints.memoryBytes ?? Infinity),
      view: () =>
        this.camera.isPlaced ? { ...surface.size, projection: this.camera.projection(surface.size) } : null,
      setUnitScale: (unitScale) => this.camera.setUnitScale(unitScale),
      warn: (warning, heard) => this.warn(warning, heard),
      fail: (error, heard) => this.#fail(error, heard),
    });
    const changed = () => scene.changed();
    const surface: Surface = new Surface(canvas, renderer.limits, changed);
    surface.wantedRatio = settings.pixelRatio;
    this.camera = new ViewCamera({ size: () => surface.size, bounds: () => scene.bounds, changed });
    this.#stage = {
      renderer,
      scene,
      camera: this.camera,
      surface,
      settings,
      policy: policyOf(settings, renderer.adapter),
      checkAlive: () => this.#checkAlive(),
      finished: (metrics) => this.#events.emit('frame', metrics),
    };
    this.#frames = new Frames(this.#stage);
    this.metrics = Object.freeze({ current: this.#frames.metrics });
    this.#loop = new Loop(
      this.#frames,
      () => this.policy.minFrameIntervalMs,
      (error) => this.#fail(toPointloomError(error, 'DEVICE_LOST', 'Drawing failed and has stopped')),
    );
  }

  get backend(): Backend {
    return this.#stage.renderer.backend;
  }

  get adapter(): Adapter {
    return this.#stage.renderer.adapter;
  }

  get policy(): Policy {
    return this.#stage.policy;
  }

  get canvas(): Engine['canvas'] {
    return this.#stage.surface.canvas;
  }

  get size(): Engine['size'] {
    const { size, pixelRatio } = this.#stage.surface;
    return { ...size, pixelRatio };
  }

  get clouds(): readonly Cloud[] {
    return [...this.#stage.scene.clouds];
  }

  load(source: Source | Source[], options: LoadOptions = {}): Cloud {
    this.#checkAlive();
    return new FileCloud(this.#stage.scene, source, options);
  }

  createStream(options: StreamOptions): Stream {
    this.#checkAlive();
    return new StreamCloud(this.#stage.scene, options);
  }

  configure(change: Settings): void {
    this.#checkAlive();
    const stage = this.#stage;
    const settings = mergeSettings(stage.settings, checkObject('The settings', change, SETTING_KEYS));
    stage.surface.check(stage.surface.size, settings.pixelRatio);
    stage.surface.wantedRatio = settings.pixelRatio;
    stage.settings = settings;
    stage.policy = policyOf(settings, this.adapter);
    stage.scene.fitMemory();
    stage.scene.changed();
  }

  start(): void {
    this.#checkAlive();
    this.#loop.start();
  }

  stop(): void {
    this.#loop.stop();
  }

  render(options: { exact?: boolean } = {}): Promise<void> {
    return this.#whileAlive(() => {
      const { exact = false } = checkObject('The options of render', options, ['exact']);
      this.#frames.tick();
      return this.#frames.draw(checkBoolean('exact', exact) ? 'exact' : 'paced');
    });
  }

  settle(options: { signal?: AbortSignal } = {}): Promise<void> {
    return this.#whileAlive(() => {
      const { signal } = checkObject('The options of settle', options, ['signal']);
      if (signal !== undefined && !(signal instanceof AbortSignal))
        throw invalid('signal', 'an AbortSignal', signal);
      // With nobody watching the frames on the way, fewer and larger ones end sooner.
      return this.#frames.settle(() => (this.#loop.running ? 'paced' : 'full'), signal);
    });
  }

  readPixels(): Promise<Pixels> {
    return this.#whileAlive(async () => {
      const { renderer, surface, settings } = this.#stage;
      const { width, height } = this.#frames.last?.frame ?? surface.pixels;
      const blank = () =>
        new Uint8ClampedArray(4 * width * height).map((_, at) => settings.background[at % 4]);
      return { width, height, data: this.#frames.last ? await renderer.readPixels() : blank() };
    });
  }

  pick(x: number, y: number, options: PickOptions = {}): Promise<PickedPoint | null> {
    return this.#whileAlive(() => pick(this.#stage.renderer, this.#frames.last, x, y, options));
  }

  resize(width: number, height: number): void {
    this.#checkAlive();
    this.#stage.surface.resize(width, height);
    this.#stage.scene.changed();
  }

  on<Name extends keyof EngineEvents>(
    event: Name,
    listener: (payload: EngineEvents[Name]) => void,
  ): () => void {
    return this.#events.on(event, listener);
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    const { scene, surface, renderer } = this.#stage;
    this.#loop.stop();
    for (const cloud of scene.clouds) cloud.dispose();
    surface.dispose();
    renderer.dispose();
    this.#events.clear();
    this.#frames.last = null;
    Object.assign(this.metrics.current, emptyMetrics());
  }

  /** What nobody listens for goes to the console, so that nothing is lost silently. */
  warn(warning: Warning, heard = false): void {
    if (!this.#events.emit('warning', warning) && !heard && !this.disposed)
      console.warn(`Pointloom: ${warning.message}`);
  }

  #fail(error: PointloomError, heard = false): void {
    if (!this.#events.emit('error', error) && !heard && !this.disposed) console.error(error);
  }

  #checkAlive(): void {
    if (this.disposed)
      throw new PointloomError('DISPOSED', 'This engine has been disposed. Create a new one.');
  }

  /** Whatever goes wrong because the engine was disposed meanwhile is reported as that. */
  async #whileAlive<T>(work: () => Promise<T>): Promise<T> {
    this.#checkAlive();
    try {
      return await work();
    } catch (error) {
      this.#checkAlive();
      throw error;
    }
  }
}
