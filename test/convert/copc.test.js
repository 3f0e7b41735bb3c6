// The `copc` package, with its own laz-perf, is the judge of what is written.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Bounds, Copc, Hierarchy, Key, Las } from 'copc';
import { afterAll, expect, test } from 'vitest';
import { hierarchyOf } from '../../src/convert/copc/hierarchy.ts';
import { convert } from '../../src/convert/index.ts';
import { open } from '../../src/io/index.ts';
import { corpusPath, hasCorpus } from '../support/corpus.js';
import { seededRandom } from '../support/points.js';

const folder = mkdtempSync(join(tmpdir(), 'pointloom-test-'));
afterAll(() => rmSync(folder, { recursive: true }));
const RECORD_BYTES = 38;

/** LAS 1.4 of format 7 with two undescribed extra bytes. `fill` completes each record. */
function lasFile(name, count, fill) {
  const file = Buffer.alloc(375 + RECORD_BYTES * count);
  file.write('LASF\0\0\x11');
  file.set([1, 4], 24);
  file.writeUInt16LE(375, 94);
  file.writeUInt32LE(375, 96);
  file.set([7, RECORD_BYTES], 104);
  [0.001, 0.001, 0.01, 612_000, 5_412_000, 0].forEach((value, i) => file.writeDoubleLE(value, 131 + 8 * i));
  file.writeUInt32LE(count, 247);
  for (let i = 0; i < count; i++)
    fill(file.subarray(375 + RECORD_BYTES * i, 375 + RECORD_BYTES * (i + 1)), i);
  writeFileSync(join(folder, name), file);
  return { path: join(folder, name), records: file.subarray(375) };
}

/** Strips that are flown one after another, with a dense knot in one corner. */
function survey(name, count, seed) {
  const random = seededRandom(seed);
  return lasFile(name, count, (record, i) => {
    for (let at = 12; at < RECORD_BYTES; at++) record[at] = 256 * random() ** 8;
    const reach = i < 0.8 * count ? 0.02 : 1;
    [4e5 * reach * (i / count), 4e5 * reach * random(), 50 * random()].forEach((value, axis) =>
      record.writeInt32LE(value, 4 * axis),
    );
    record.writeDoubleLE(3e8 + i / 1000, 22);
  });
}

function sortedRecords(buffers, recordBytes) {
  const text = Buffer.concat(buffers).toString('latin1');
  return Array.from({ length: text.length / recordBytes }, (_, i) =>
    text.substr(i * recordBytes, recordBytes),
  )
    .sort()
    .join('');
}

/** Reads every node, and checks that its points lie in it. */
async function readCopc(path) {
  const file = readFileSync(path);
  const get = async (start, end) => new Uint8Array(file.subarray(start, end));
  const copc = await Copc.create(get);
  const { scale, offset, pointDataRecordLength: recordBytes } = copc.header;
  const nodes = [];
  for (const pages = [copc.info.rootHierarchyPage]; pages.length > 0;) {
    const page = await Copc.loadHierarchyPage(get, pages.pop());
    pages.push(...Object.values(page.pages));
    for (const [id, node] of Object.entries(page.nodes)) {
      const records = Buffer.from(await Copc.loadPointDataBuffer(get, copc.header, node));
      const box = Bounds.stepTo(copc.info.cube, Key.parse(id));
      let outside = 0;
      for (let at = 0; at < records.length; at += recordBytes) {
        for (let axis = 0; axis < 3; axis++) {
          const value = records.readInt32LE(at + 4 * axis) * scale[axis] + offset[axis];
          if (value < box[axis] - 1e-8 || value > box[axis + 3] + 1e-8) outside++;
        }
      }
      expect(outside, id).toBe(0);
      nodes.push({ id, records, ...node });
    }
  }
  const ids = new Set(nodes.map(({ id }) => id));
  expect(nodes.filter(({ id }) => id !== '0-0-0-0' && !ids.has(Key.toString(Key.up(Key.parse(id)))))).toEqual(
    [],
  );
  return {
    file,
    copc,
    nodes,
    all: () =>
      sortedRecords(
        nodes.map(({ records }) => records),
        recordBytes,
      ),
  };
}

test('merged inputs keep every record, out of core, under a header that follows the specification', async () => {
  const inputs = [survey('a.las', 150_000, 1), survey('b.las', 30_000, 2)];
  const path = join(folder, 'merged.copc.laz');
  await convert(
    inputs.map((input) => input.path),
    path,
    { memoryBytes: 2 ** 20, timeIndex: true },
  );
  const { file, copc, nodes, all } = await readCopc(path);
  expect(
    all() ===
      sortedRecords(
        inputs.map(({ records }) => records),
        RECORD_BYTES,
      ),
  ).toBe(true);
  expect(nodes.length).toBeGreaterThan(5);
  expect(nodes.find(({ id }) => id === '0-0-0-0').pointCount).toBeLessThan(128 ** 2 + 8 * 1500);

  expect([
    file.toString('latin1', 377, 381),
    file.readUInt16LE(393),
    file.readUInt32LE(107),
    file[104],
  ]).toEqual(['copc', 1, 0, 128 + 7]);
  expect(file.subarray(429 + 72, 589).some(Boolean)).toBe(false);
  expect(copc.header).toMatchObject({
    minorVersion: 4,
    globalEncoding: 17,
    pointCount: 180_000,
    scale: [0.001, 0.001, 0.01],
    evlrCount: 2,
  });
  expect(copc.info).toMatchObject({
    spacing: expect.closeTo(Bounds.width(copc.info.cube) / 128, 6),
    gpsTimeRange: [3e8, 3e8 + 149.999],
  });
  // A reader that knows only LAZ goes by the chunk table.
  expect(sortedRecords([await Las.PointData.decompressFile(file)], RECORD_BYTES) === all()).toBe(true);

  const dataset = await open(path);
  let [count, progress] = [0];
  const onProgress = (latest) => (progress = latest);
  for await (const { positions } of dataset.chunks({ gpsTime: [3e8 + 140, 3e8 + 141], onProgress }))
    count += positions.length / 3;
  await dataset.close();
  expect(count).toBe(1001);
  expect(progress.parsedPoints).toBeLessThan(60_000);
});

test('a million identical points are spread over a few nodes', async () => {
  const path = join(folder, 'same.copc.laz');
  await convert(lasFile('same.las', 1e6, () => {}).path, path, { memoryBytes: 2 ** 25 });
  const { nodes } = await readCopc(path);
  expect(nodes.reduce((sum, { pointCount }) => sum + pointCount, 0)).toBe(1e6);
  expect(Math.max(...nodes.map(({ pointCount }) => pointCount))).toBeLessThan(150_000);
});

test('a large hierarchy is paged, and lists each node once', () => {
  const keys = Array.from({ length: 11 }, (_, depth) =>
    [0, 1].slice(0, depth + 1).map((x) => [depth, x, 0, 0]),
  ).flat();
  const { data, rootBytes } = hierarchyOf(
    keys.map((key) => ({ key, offset: 1, byteLength: 1, pointCount: 1 })),
    1000,
    4,
  );
  const listed = [];
  const pages = [{ pageOffset: 1000, pageLength: rootBytes }];
  for (const { pageOffset, pageLength } of pages) {
    const page = Hierarchy.parse(data.slice(pageOffset - 1000, pageOffset - 1000 + pageLength));
    listed.push(...Object.keys(page.nodes));
    pages.push(...Object.values(page.pages));
  }
  expect(pages).toHaveLength(5);
  expect(listed.sort()).toEqual(keys.map(Key.toString).sort());
});

test.runIf(hasCorpus)(
  'a real file keeps its records and extra bytes, and grows by under a tenth',
  async () => {
    const [given, path] = [corpusPath('copc/lion_takanawa.copc.laz'), join(folder, 'lion.copc.laz')];
    await convert(given, path);
    const { file, copc, all } = await readCopc(path);
    const original = await Copc.create(given);
    expect(
      sortedRecords(
        [await Las.PointData.decompressFile(readFileSync(given))],
        original.header.pointDataRecordLength,
      ) === all(),
    ).toBe(true);
    expect([copc.eb.map(({ name }) => name), copc.wkt]).toEqual([
      original.eb.map(({ name }) => name),
      original.wkt,
    ]);
    expect(file.length).toBeLessThan(1.1 * readFileSync(given).length);
  },
);
