import { expect, test, vi } from 'vitest';
import { dropZone } from '../../src/controls/index.ts';

function setUp() {
  const zone = document.createElement('div');
  const child = zone.appendChild(document.createElement('p'));
  const [onFiles, onHover] = [vi.fn(), vi.fn()];
  const { dispose } = dropZone(zone, { onFiles, onHover });
  const send = (target, type, dataTransfer) =>
    target.dispatchEvent(new DragEvent(type, { dataTransfer, bubbles: true, cancelable: true }));
  const files = new DataTransfer();
  for (const name of ['a.las', 'b.ply']) files.items.add(new File(['x'], name));
  return { zone, child, onFiles, onHover, dispose, send, files };
}

test('hovering lasts across children, and a drop gives the files', async () => {
  const { zone, child, onFiles, onHover, send, files } = setUp();
  send(zone, 'dragenter', files);
  send(child, 'dragenter', files);
  send(zone, 'dragleave', files);
  expect(onHover.mock.calls).toEqual([[true]]);
  expect(send(child, 'drop', files)).toBe(false);
  await vi.waitUntil(() => onFiles.mock.calls.length);
  expect(onFiles.mock.calls[0][0].map(({ name }) => name)).toEqual(['a.las', 'b.ply']);
  expect(onHover.mock.calls).toEqual([[true], [false]]);
});

test('dragged text is left to the page, and so is everything after dispose', () => {
  const { zone, onHover, dispose, send, files } = setUp();
  const text = new DataTransfer();
  text.setData('text/plain', 'words');
  expect(send(zone, 'dragover', text)).toBe(true);
  dispose();
  expect(send(zone, 'dragover', files)).toBe(true);
  expect(onHover).not.toHaveBeenCalled();
});

test('a missing callback is refused', () => {
  expect(() => dropZone(document.body, {})).toThrow(/onFiles/);
});
