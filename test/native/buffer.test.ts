import { expect } from 'chai';
import { buildProgram } from '../../tools/native/build.js';
import { describeC } from './support/suite.js';

// The buffer works without the rest of the core.
const sources = ['data_buffer', 'ring', 'account', 'log', 'history'].map(
  (name) => `native/core/${name}.c`,
);
const sized = (size: number) => ({ sources, defines: { CONFIG_DATA_BUFFER_SIZE: size } });

describeC('data_buffer', 'data_buffer.c', { sources });
describeC('the ring of 8 against its models', 'ring_model.c', sized(8));
describeC('the ring of 48 against its models', 'ring_model.c', { sources });
describeC('the ring of 128 against its models', 'ring_model.c', sized(128));
describeC('data_buffer under ThreadSanitizer', 'threads.c', { sources, variant: 'tsan' });

describe('CONFIG_DATA_BUFFER_SIZE', () => {
  for (const size of [7, 129]) {
    it(`does not compile as ${size}`, async () => {
      const result = await buildProgram({
        ...sized(size),
        name: 'bad-size',
        variant: 'asan',
        sources: ['native/core/ring.c'],
      }).catch(String);
      expect(result).to.include('CONFIG_DATA_BUFFER_SIZE must be from 8 to 128');
    });
  }
});
