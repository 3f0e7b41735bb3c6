import { checkObject, invalid } from '../core/check.js';
import { toPointloomError, type PointloomError } from '../core/errors.js';
import type { Controls } from './input.js';

/** Options of {@link dropZone}. */
export interface DropZoneOptions {
  /** Gets what was dropped. A folder gives the files in it, each with its `webkitRelativePath`, and no hidden ones. */
  onFiles: (files: File[], event: DragEvent) => void;
  /** Told when files come over the element, and when they leave or are dropped. */
  onHover?: (isOver: boolean) => void;
  /** Told of a folder that cannot be read. @defaultValue `reportError` */
  onError?: (error: PointloomError) => void;
}

async function filesIn(entry: FileSystemEntry): Promise<File[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((...ends) => (entry as FileSystemFileEntry).file(...ends));
    // Not every browser sets this on a dropped file, and the files of a data set find each other by it.
    return [Object.defineProperty(file, 'webkitRelativePath', { value: entry.fullPath.slice(1) })];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const children: FileSystemEntry[] = [];
  // A browser lists a hundred entries at a time.
  for (
    let some;
    (some = await new Promise<FileSystemEntry[]>((...ends) => reader.readEntries(...ends))).length;
  ) {
    children.push(...some.filter(({ name }) => !name.startsWith('.')));
  }
  children.sort((a, b) => a.name.localeCompare(b.name));
  return (await Promise.all(children.map(filesIn))).flat();
}

/** The items are gone once the event has returned, so nothing is awaited before all are taken. */
async function filesOf({ items }: DataTransfer): Promise<File[]> {
  const taken = Array.from(items, async (item) => {
    const entry = item.webkitGetAsEntry();
    return entry?.isDirectory ? filesIn(entry) : (item.getAsFile() ?? []);
  });
  return (await Promise.all(taken)).flat();
}

/**
 * Takes files that are dropped on an element. Dragged text and links are left to the page.
 *
 * @example
 * dropZone(canvas, { onFiles: (files) => engine.load(files) });
 */
export function dropZone(element: EventTarget, options: DropZoneOptions): Controls {
  if (typeof element?.addEventListener !== 'function') throw invalid('The drop zone', 'an element', element);
  const {
    onFiles,
    onHover = () => {},
    onError = reportError,
  } = checkObject('The options of dropZone', options, ['onFiles', 'onHover', 'onError']);
  for (const [name, callback] of Object.entries({ onFiles, onHover, onError })) {
    if (typeof callback !== 'function') throw invalid(name, 'a function', callback);
  }

  const ending = new AbortController();
  // Moving on to a child enters it before it leaves the parent.
  let depth = 0;
  function setDepth(next: number): void {
    const wasOver = depth > 0;
    depth = Math.max(0, next);
    if (depth > 0 !== wasOver) onHover(depth > 0);
  }

  function listen(type: string, handle: (event: DragEvent, transfer: DataTransfer) => void): void {
    const listener = (event: Event) => {
      const { dataTransfer } = event as DragEvent;
      if (!dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      handle(event as DragEvent, dataTransfer);
    };
    element.addEventListener(type, listener, { signal: ending.signal });
  }

  listen('dragenter', () => setDepth(depth + 1));
  listen('dragover', () => setDepth(Math.max(depth, 1)));
  listen('dragleave', () => setDepth(depth - 1));
  listen('drop', (event, transfer) => {
    setDepth(0);
    filesOf(transfer).then(
      (files) => files.length > 0 && !ending.signal.aborted && onFiles(files, event),
      (error: unknown) =>
        onError(toPointloomError(error, 'IO', 'Cannot read the dropped folder. Drop its files')),
    );
  });

  return {
    dispose() {
      ending.abort();
      setDepth(0);
    },
  };
}
