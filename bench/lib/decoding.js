import { open } from 'pointloom/io';

/** All the chunks of a file. */
export async function decodeWithPointloom(bytes, options) {
  const dataset = await open(bytes, options);
  const chunks = [];
  for await (const chunk of dataset.chunks()) chunks.push(chunk);
  await dataset.close();
  return chunks;
}
