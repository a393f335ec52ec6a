import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { formatCsv } from './csv.js';
import { formatNdjson } from './ndjson.js';
import { formatSenml } from './senml.js';

export const FORMATTERS = { csv: formatCsv, ndjson: formatNdjson, senml: formatSenml };

export type Format = keyof typeof FORMATTERS;

const CHUNK_CHARACTERS = 65_536;

/** Writes a formatter's text no faster than `output` takes it, and leaves `output` open. */
export function writeText(text: AsyncIterable<string>, output: Writable): Promise<void> {
  return pipeline(inChunks(text), output, { end: false });
}

async function* inChunks(pieces: AsyncIterable<string>): AsyncIterable<string> {
  let chunk = '';
  for await (const piece of pieces) {
    chunk += piece;
    if (chunk.length >= CHUNK_CHARACTERS) {
      yield chunk;
      chunk = '';
    }
  }
  if (chunk !== '') yield chunk;
}
