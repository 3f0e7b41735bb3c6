import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { open } from '../../src/io/index.ts';
import { corpusEntries, expectSummary, summarize } from '../support/corpus.js';

const entries = corpusEntries('las', 'laz', 'copc');

async function read(source) {
  const dataset = await open(source);
  try {
    return { summary: await summarize(dataset), info: dataset.info };
  } finally {
    await dataset.close();
  }
}

test('a path that leads nowhere is named in the error', async () => {
  await expect(open('no/such.las')).rejects.toMatchObject({
    code: 'IO',
    message: expect.stringContaining('no/such.las'),
  });
});

describe.each(entries)('$path', ({ file, expect: expected, lazPerf, info: facts }) => {
  if (expected.error) {
    test('is refused as damaged', () => expect(read(file)).rejects.toMatchObject({ code: 'MALFORMED_FILE' }));
  } else if (lazPerf === false) {
    test('is refused with the feature that cannot be decoded', async () => {
      const message = expect.stringMatching(/waveform packets|LASzip 1\.x|several scanner channels/);
      await expect(read(file)).rejects.toMatchObject({ code: 'UNSUPPORTED_FORMAT', message });
    });
  } else {
    test('gives the values that another reader finds', async () => {
      const { summary, info } = await read(file);
      expectSummary(summary, expected);
      expect(info.pointCount).toBe(expected.count);
      expect(info.bounds).toEqual(expected.count ? { min: summary.min, max: summary.max } : null);
      const warned = (pattern) => info.warnings.some((warning) => pattern.test(warning));
      expect(warned(/header promises/)).toBe(facts.headerCount !== expected.count);
      expect(warned(/chunk table/)).toBe(false);
      if (facts.headerBoundsMatch) expect(warned(/bounds/)).toBe(false);
      if (facts.crsRecords.length === 0) expect(info).toMatchObject({ crs: null, geographic: false });
    });

    if (expected.count < 200_000) {
      test('gives the same from a stream', async () => {
        expectSummary((await read(Readable.toWeb(createReadStream(file)))).summary, expected);
      });
    }
  }
});
