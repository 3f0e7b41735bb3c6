import { byId, closeButton, element } from './dom.js';

const NOTICE_MS = 5000;

/** Shows a message until it is dismissed, or a notice for a moment. One that is already on show is not repeated. */
export function showMessage(kind: 'notice' | 'warning' | 'error', text: string): void {
  const list = byId('messages');
  if ([...list.querySelectorAll('span')].some((shown) => shown.textContent === text)) return;
  const card = element('div', { className: `card ${kind}`, role: kind === 'error' ? 'alert' : 'status' });
  card.append(
    element('span', {}, text),
    closeButton('Dismiss', () => card.remove()),
  );
  list.append(card);
  if (kind === 'notice') setTimeout(() => card.remove(), NOTICE_MS);
}

export function showError(error: unknown): void {
  showMessage('error', error instanceof Error ? error.message : String(error));
}

export function clearMessages(): void {
  byId('messages').replaceChildren();
}
