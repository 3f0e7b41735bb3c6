// The ways in which files reach the viewer.

import { dropZone } from '../controls/index.js';
import { byId } from './dom.js';
import { clearMessages, showError } from './messages.js';
import type { Scene } from './scene.js';

/** The URLs in the address, or else those that `pointloom view` was given. */
export async function initialUrls(query: URLSearchParams): Promise<string[]> {
  const urls = query.getAll('url').filter(Boolean);
  if (urls.length > 0) return urls;
  const response = await fetch('inputs.json');
  return response.ok ? ((await response.json()) as string[]) : [];
}

export function mountFileInputs(scene: Scene): void {
  function open(files: FileList | File[] | null, mode: 'replace' | 'add'): void {
    if (!files?.length) return;
    clearMessages();
    scene.open(Array.from(files), mode);
  }

  const chooser = byId<HTMLInputElement>('files');
  let mode: 'replace' | 'add' = 'replace';
  const choose = (chosen: typeof mode) => () => {
    mode = chosen;
    chooser.click();
  };
  byId('open').onclick = choose('replace');
  byId('add').onclick = choose('add');
  chooser.onchange = () => {
    open(chooser.files, mode);
    // Otherwise choosing the same file again would be no change.
    chooser.value = '';
  };

  dropZone(window, {
    onFiles: (files, { shiftKey }) => open(files, shiftKey ? 'add' : 'replace'),
    onHover: (isOver) => (byId('drop').hidden = !isOver),
    onError: showError,
  });
}
