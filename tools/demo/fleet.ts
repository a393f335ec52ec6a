/** The demo's probes: four real motes, each with another kind of bad day. */
import type { Outage } from '../sim/outages.js';
import type { SimOptions } from '../sim/simulate.js';

const MINUTE = 60_000;

export const LOSS = 0.1;
export const POWER_CUTS = 12;
export const OUTAGES = minutes([10, 13], [60, 240], [300, 320]);

export interface Neighbour {
  mote: number;
  story: string;
  options: Omit<SimOptions, 'trace'>;
}

export const NEIGHBOURS: Neighbour[] = [
  {
    mote: 2,
    story: 'sends in groups to save its battery',
    options: { policy: 'frugal', outages: minutes([180, 225]) },
  },
  {
    mote: 3,
    story: 'has only RAM for an outage of 2 hours',
    options: { storage: 'none', outages: minutes([120, 240]) },
  },
  {
    mote: 4,
    story: 'sends the newest first after an outage of 90 minutes',
    options: { policy: 'live-first', outages: minutes([200, 290]) },
  },
];

function minutes(...stretches: [from: number, to: number][]): Outage[] {
  return stretches.map(([from, to]) => ({ from: from * MINUTE, to: to * MINUTE }));
}
