import { sourcesUnder } from '../../../tools/native/build.js';
import { describeC } from '../support/suite.js';

const options = {
  sources: [
    ...['native/core', 'native/security'].flatMap(sourcesUnder),
    'test/native/security/peer.c',
  ],
  crypto: true,
};

describeC('OSCORE in C', 'security/vectors.c', options);
describeC('the protected link', 'security/link.c', options);
describeC("the key's sequence numbers", 'security/sequence.c', options);
