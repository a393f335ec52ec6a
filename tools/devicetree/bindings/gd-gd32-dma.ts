import type { Description } from '../description.js';
import { dmaConsumers } from './shared/dma.js';
import { FLAG, REQUIRED, REQUIRED_INT } from './shared/values.js';

export const gd32Dma: Description = {
  compatible: 'gd,gd32-dma',
  properties: {
    reg: REQUIRED,
    interrupts: REQUIRED,
    clocks: REQUIRED,
    '#dma-cells': { ...REQUIRED_INT, oneOf: [2] },
    'dma-channels': REQUIRED_INT,
    'gd,mem2mem': FLAG,
  },
  ...dmaConsumers({
    cells: ['channel', 'config'],
    channels: (node) => node.number('dma-channels'),
  }),
};
