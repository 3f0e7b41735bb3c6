import { Worker } from 'node:worker_threads';
import type { PoolWorker } from '../io/workers/protocol.js';

/** A thread with the face of a web worker. The Node build puts it in the place of `Worker`. */
export class NodeWorker implements PoolWorker {
  onmessage: PoolWorker['onmessage'] = null;
  onerror: PoolWorker['onerror'] = null;
  readonly #thread: Worker;

  constructor(url: URL) {
    // The program's own flags, such as --input-type, can stop a thread from loading a file.
    this.#thread = new Worker(url, { execArgv: [] });
    const fail = (message: string) => this.onerror?.({ message } as ErrorEvent);
    this.#thread.on('message', (data: unknown) => this.onmessage?.({ data } as MessageEvent));
    this.#thread.on('error', (error) => fail(error.message));
    this.#thread.on('exit', (code) => fail(`it ended with code ${code}`));
  }

  postMessage(message: unknown, transfer: ArrayBuffer[]): void {
    this.#thread.postMessage(message, transfer);
  }

  terminate(): void {
    void this.#thread.terminate();
  }

  ref(): void {
    this.#thread.ref();
  }

  unref(): void {
    this.#thread.unref();
  }
}
