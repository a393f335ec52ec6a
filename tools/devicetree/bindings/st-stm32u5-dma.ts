import type { Description } from '../description.js';
import { dmaConsumers } from './shared/dma.js';
import { FLAG, INT, REQUIRED, REQUIRED_INT } from './shared/values.js';

export const stm32u5Dma: Description = {
  compatible: 'st,stm32u5-dma',
  properties: {
    reg: REQUIRED,
    interrupts: REQUIRED,
    '#dma-cells': { ...REQUIRED_INT, oneOf: [3] },
    'dma-channels': INT,
    'dma-requests': INT,
    'dma-offset': INT,
    'st,mem2mem': FLAG,
  },
  ...dmaConsumers({
    cells: ['channel', 'slot', 'config'],
    channels: (node) => node.number('dma-channels'),
    slots: (node) => node.number('dma-requests'),
    reservesBit15: true,
  }),
};
