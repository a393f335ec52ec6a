import type { Description } from '../description.js';
import { gd32Dma } from './gd-gd32-dma.js';
import { dmaConsumers } from './shared/dma.js';
import { REQUIRED_INT } from './shared/values.js';

export const gd32DmaV1: Description = {
  compatible: 'gd,gd32-dma-v1',
  properties: { ...gd32Dma.properties, '#dma-cells': { ...REQUIRED_INT, oneOf: [4] } },
  ...dmaConsumers({
    cells: ['channel', 'slot', 'config', 'fifo-threshold'],
    channels: (node) => node.number('dma-channels'),
    // A channel selects its peripheral with three bits.
    slots: () => 8,
  }),
};
