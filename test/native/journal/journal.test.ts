import { describeC } from '../support/suite.js';
import { journalSources } from './sources.js';

const rig = { sources: journalSources('rig') };

describeC('the journal under power cuts', 'journal/power-cuts.c', {
  sources: journalSources('workload', 'cuts'),
});
describeC('the journal on a decaying medium', 'journal/decay.c', rig);
describeC('the journal on a failing or changed medium', 'journal/faults.c', rig);
describeC("the journal's choice of pages", 'journal/allocation.c', rig);
describeC("the journal's times", 'journal/times.c', rig);
describeC("the journal's records", 'journal/records.c', rig);
describeC('the storage emulator', 'journal/emulator.c', rig);
