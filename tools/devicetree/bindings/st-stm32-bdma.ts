import type { Description } from '../description.js';
import { dmaConsumers } from './shared/dma.js';
import { FLAG, INT, REQUIRED, REQUIRED_INT } from './shared/values.js';

export const stm32Bdma: Description = {
  compatible: 'st,stm32-bdma',
  properties: {
    reg: REQUIRED,
    interrupts: REQUIRED,
    '#dma-cells': { ...REQUIRED_INT, oneOf: [4] },
    'dma-requests': INT,
    'dma-offset': INT,
    'st,mem2mem': FLAG,
  },
  ...dmaConsumers({
    // The binding asks for four cells and names three.
    cells: ['channel', 'slot', 'config', 'unused'],
    // dma-requests is written both as the last channel and as the count. No BDMA has more than 8.
    channels: (node) =>
      node.number('dma-channels') ?? Math.min(8, (node.number('dma-requests') ?? 7) + 1),
    multiplexer: 'dmamux2',
  }),
};
