import type { Cloud, Engine, Style } from '../index.js';
import type { Source } from '../io/index.js';
import { throttled } from './dom.js';
import { showError, showMessage } from './messages.js';

export interface Layer {
  name: string;
  cloud: Cloud;
}

/** What becomes one layer. */
export interface Input {
  name: string;
  source: Source | Source[];
}

/** The open clouds and the style that they share. Panels change it, and redraw when it changes. */
export class Scene {
  layers: readonly Layer[] = [];
  style: Style = { colorBy: 'auto', ramp: 'viridis', pointSize: 2, sizeMode: 'adaptive', shape: 'square' };
  private readonly listeners: (() => void)[] = [];
  private readonly reported = new WeakSet<Error>();
  private readonly changedSoon = throttled(100, () => this.changed());

  constructor(readonly engine: Engine) {
    engine.on('warning', ({ message, cloud }) => {
      showMessage('warning', this.about(this.layerOf(cloud)?.name, message));
    });
    // A failed load also reaches the engine, but only the cloud's own listener knows the file's name.
    engine.on('error', (error) => setTimeout(() => this.reported.has(error) || showError(error)));
  }

  get clouds(): Cloud[] {
    return this.layers.map(({ cloud }) => cloud);
  }

  layerOf(cloud: Cloud | undefined): Layer | undefined {
    return this.layers.find((layer) => layer.cloud === cloud);
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
    listener();
  }

  changed(): void {
    for (const listener of this.listeners) listener();
  }

  /** Loads each input as a cloud. What it replaces stays until one of them proves readable. */
  open(inputs: readonly Input[], mode: 'replace' | 'add', columns?: string[]): void {
    let outgoing = mode === 'replace' ? this.layers : null;
    for (const { name, source } of inputs) {
      try {
        const cloud = this.engine.load(source, { style: this.style, columns });
        cloud.on('load', ({ phase }) => {
          if (phase === 'header' && outgoing) {
            this.startAfresh(outgoing);
            outgoing = null;
          }
          if (phase === 'done') this.shareRange();
          this.changedSoon();
        });
        cloud.on('error', (error) => {
          this.reported.add(error);
          showMessage('error', this.about(name, error.message));
        });
        // The listener above has shown the reason. Points that arrived before it stay on view.
        cloud.loaded.catch(() => {
          const layer = this.layerOf(cloud);
          if (layer && cloud.stats.totalPoints === 0) this.remove(layer);
        });
        this.add({ name, cloud });
      } catch (error) {
        showError(error);
      }
    }
  }

  add(layer: Layer): void {
    this.layers = [...this.layers, layer];
    this.changed();
  }

  remove(layer: Layer): void {
    this.layers = this.layers.filter((other) => other !== layer);
    layer.cloud.dispose();
    this.shareRange();
    this.changed();
  }

  setStyle(change: Style): void {
    this.style = { ...this.style, ...change };
    for (const cloud of this.clouds) cloud.setStyle(change);
    if ('colorBy' in change) this.shareRange();
    this.changed();
  }

  private startAfresh(outgoing: readonly Layer[]): void {
    for (const layer of outgoing) if (this.layers.includes(layer)) this.remove(layer);
    this.setStyle({ colorBy: 'auto', classes: {} });
    this.engine.camera.fit();
  }

  /** Gives neighbouring tiles one colour scale, so that no seam shows between them. */
  private shareRange(): void {
    const { clouds } = this;
    for (const cloud of clouds) cloud.setStyle({ range: 'auto' });
    const ends = clouds.flatMap(({ legend }) => legend.range ?? []);
    const range = [Math.min(...ends), Math.max(...ends)] as const;
    if (ends.length > 2 && range[0] < range[1]) for (const cloud of clouds) cloud.setStyle({ range });
  }

  private about(name: string | undefined, message: string): string {
    return name === undefined || message.includes(name) ? message : `${name}: ${message}`;
  }
}
