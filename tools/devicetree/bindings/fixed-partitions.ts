import type { Description } from '../description.js';
import { hasExtent, noOverlap, onEraseBoundaries, withinMemory } from '../partitions.js';

export const fixedPartitions: Description = {
  compatible: 'fixed-partitions',
  properties: {
    '#address-cells': { type: 'int' },
    '#size-cells': { type: 'int' },
  },
  rules: { hasExtent, withinMemory, noOverlap, onEraseBoundaries },
};
