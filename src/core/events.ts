import { checkChoice, invalid } from './check.js';

type Listener<T> = (payload: T) => void;

/** Reports an exception from a user's listener as uncaught, without unwinding the caller. */
function report(error: unknown): void {
  if (typeof reportError === 'function') reportError(error);
  else console.error(error);
}

/** Named events, each with the type of its payload. */
export class Emitter<Events> {
  readonly #names: readonly (keyof Events & string)[];
  #listeners: { [Name in keyof Events]?: Listener<Events[Name]>[] } = {};

  constructor(names: readonly (keyof Events & string)[]) {
    this.#names = names;
  }

  /** Returns the function that removes the listener. */
  on<Name extends keyof Events>(name: Name, listener: Listener<Events[Name]>): () => void {
    checkChoice('The event', name, this.#names);
    if (typeof listener !== 'function') throw invalid('The listener', 'a function', listener);
    // Wrapped, so that one function added twice is removed once for each time.
    const entry: Listener<Events[Name]> = (payload) => listener(payload);
    this.#listeners[name] = [...(this.#listeners[name] ?? []), entry];
    return () => {
      this.#listeners[name] = this.#listeners[name]?.filter((other) => other !== entry);
    };
  }

  /** Returns whether anyone was listening. */
  emit<Name extends keyof Events>(name: Name, payload: Events[Name]): boolean {
    const listeners = this.#listeners[name] ?? [];
    for (const listener of listeners) {
      try {
        listener(payload);
      } catch (error) {
        report(error);
      }
    }
    return listeners.length > 0;
  }

  clear(): void {
    this.#listeners = {};
  }
}
