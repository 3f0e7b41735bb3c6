import { byId, closeButton, element } from './dom.js';

/** Shows a message until it is dismissed. One that is already on show is not repeated. */
export function showMessage(kind: 'warning' | 'error', text: string): void {
  const list = byId('messages');
  if ([...list.querySelectorAll('span')].some((shown) => shown.textContent === text)) return;
  const card = element('div', { className: `card ${kind}`, role: kind === 'error' ? 'alert' : 'status' });
  card.append(
    element('span', {}, text),
    closeButton('Dismiss', () => card.remove()),
  );
  list.append(card);
}

export function showError(error: unknown): void {
  showMessage('error', error instanceof Error ? error.message : String(error));
}

export function clearMessages(): void {
  byId('messages').replaceChildren();
}
