// The ways in which files reach the viewer.

import { byId } from './dom.js';
import { clearMessages } from './messages.js';
import type { Scene } from './scene.js';

/** The URLs in the address, or else those that `pointloom view` was given. */
export async function initialUrls(query: URLSearchParams): Promise<string[]> {
  const urls = query.getAll('url').filter(Boolean);
  if (urls.length > 0) return urls;
  const response = await fetch('inputs.json');
  return response.ok ? ((await response.json()) as string[]) : [];
}

export function mountFileInputs(scene: Scene): void {
  function open(files: FileList | null | undefined, mode: 'replace' | 'add'): void {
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

  const overlay = byId('drop');
  addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    overlay.hidden = false;
  });
  addEventListener('dragleave', ({ relatedTarget }) => {
    if (!relatedTarget) overlay.hidden = true;
  });
  addEventListener('drop', (event) => {
    event.preventDefault();
    overlay.hidden = true;
    open(event.dataTransfer?.files, event.shiftKey ? 'add' : 'replace');
  });
}
