import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { launchBrowser } from '../../src/node/browser.js';
import { coverage, squareLas, view } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'pointloom-tools-'));
const square = join(folder, 'square.las');
writeFileSync(square, squareLas());

let browser, page, viewer;
const faults = [];

beforeAll(async () => {
  [browser, viewer] = await Promise.all([launchBrowser(), view(square)]);
  page = await browser.newPage();
  await page.setViewport({ width: 880, height: 500 });
  page.on('pageerror', (error) => faults.push(error.message));
  const session = await browser.target().createCDPSession();
  await session.send('Browser.setDownloadBehavior', { behavior: 'allow', downloadPath: folder });
});
afterEach(() => expect(faults.splice(0)).toEqual([]));
afterAll(async () => {
  await Promise.all([browser?.close(), viewer?.stop()]);
  rmSync(folder, { recursive: true });
});

const soon = (read) => expect.poll(read, { timeout: 30_000, interval: 50 });
const shown = (selector) => soon(() => page.$eval(selector, (found) => found.innerText));
const drawn = () => soon(() => coverage(page));
const valueOf = (selector) => page.$eval(selector, (found) => found.value);

/** Straight down on the square, four pixels to the metre, with (612050, 5412050) in the middle. */
const camera = { position: [612050, 5412049.999, 400], target: [612050, 5412050, 300], orthoHeight: 125 };
const PLAN = { version: 1, camera, style: { sizeMode: 'pixels', pointSize: 4 }, edl: false, notes: [], files: [] };
const fragmentOf = (change) => `#view=${Buffer.from(JSON.stringify({ ...PLAN, ...change })).toString('base64url')}`;

async function visit(url) {
  await page.goto('about:blank');
  await page.goto(url);
  await shown('#layers').toContain('10,000 points');
}

async function openPlan(change) {
  await visit(`${viewer.url}?backend=cpu${fragmentOf(change)}`);
  await drawn().toBeGreaterThan(0.95);
}

/** Clicks so many metres east and north of the middle. */
const clickAt = (east, north) => page.mouse.click(280 + 300 + 4 * east, 250 - 4 * north);

async function enter(selector, text) {
  await page.$eval(selector, (input) => (input.focus(), input.select()));
  await page.keyboard.type(`${text}\n`);
}

async function copiedLink() {
  const before = page.url();
  await page.click('[name="Copy link"]');
  await soon(() => page.url()).not.toBe(before);
  return page.url();
}

async function downloaded(name) {
  await soon(() => existsSync(join(folder, name))).toBe(true);
  return readFileSync(join(folder, name));
}

test('a sphere, a plane and a box clip the picture', async () => {
  await openPlan();
  await page.click('[name=Sphere]');
  await enter('input[name=Radius]', 20);
  // What `coverage` looks at is 75 by 62.5 metres.
  const disc = (Math.PI * 20 ** 2) / (75 * 62.5);
  await drawn().toBeCloseTo(disc, 1.5);
  await page.select('[name=keep]', 'outside');
  await drawn().toBeCloseTo(1 - disc, 1.5);
  await page.click('#clip .close');
  await page.click('[name=Plane]');
  await drawn().toBeCloseTo(0.5, 1.5);
  await page.click('[name=Box]');
  await enter('[name="X from"]', 612050);
  await enter('[name="X to"]', 612070);
  await enter('[name="Y to"]', 5412100);
  await drawn().toBeCloseTo(20 / 75 / 2, 1.5);
});

test('a link restores the camera, the style and the clipping', async () => {
  await openPlan();
  await page.select('[name=colorBy]', 'classification');
  await page.click('[name=class-6]');
  await page.click('[name=Plane]');
  await visit(await copiedLink());
  await drawn().toBeCloseTo(0.25, 1.5);
  await shown('#legend').toMatch(/^Class\s+Ground$/);
  expect(await valueOf('[name=projection]')).toBe('orthographic');
  await clickAt(-10, 20);
  await shown('#result').toMatch(/X\s+612040\.000\s+Y\s+5412070\.000/);
});

test('a damaged link says so and changes nothing', async () => {
  await openPlan();
  const style = { colorBy: 'intensity' };
  for (const [fragment, reason] of [
    [fragmentOf().slice(0, 60), 'cut short'],
    [fragmentOf({ style, version: 2 }), 'Another version'],
    [fragmentOf({ style, notes: [{ position: [1, 2], text: 'a' }] }), 'notes'],
    [fragmentOf({ style, camera: { ...camera, fov: 500 } }), 'fov'],
    [fragmentOf({ style: { ...style, color: 'url(/a.png)' } }), 'style.color'],
  ]) {
    await page.evaluate((fragment) => (location.hash = fragment), fragment);
    await shown('#messages').toContain(reason);
  }
  expect(await valueOf('[name=colorBy]')).toBe('auto');
});

test('the keyboard moves the camera, picks, flies and saves a PNG', async () => {
  await openPlan();
  await page.keyboard.down('Shift');
  await page.keyboard.press('ArrowRight');
  await page.keyboard.up('Shift');
  const middle = async () => (await page.keyboard.press('Enter'), page.$eval('#result', (card) => card.innerText));
  await soon(middle).toMatch(/X\s+612056\.000\s+Y\s+5412050\.000/);

  await page.keyboard.press('Escape');
  await page.keyboard.press('p');
  const { width, height, data } = PNG.sync.read(await downloaded('square.png'));
  expect([width, height]).toEqual([600, 500]);
  const covered = data.filter((red, i) => i % 4 === 0 && red !== 18).length;
  expect(covered / 400 ** 2).toBeCloseTo(1, 1.5);

  await page.keyboard.press('g');
  await page.keyboard.down('a');
  await drawn().toBeLessThan(0.9);
  await page.keyboard.up('a');
});
