import { formatFixed } from '../reading.js';
import type { Formatter } from './formatter.js';

/** One SenML-JSON pack (RFC 8428), with the probe's base fields on each reading's first record. */
export const formatSenml: Formatter = async function* (channels, readings) {
  const units = new Map(channels.map(({ device, name, unit }) => [`${device}:${name}`, unit]));
  let separator = '\n';
  let approximate = false;
  yield '[';
  for await (const { device, boot, seq, time, estimated, priority, values } of readings) {
    const base = [
      `"bn":${JSON.stringify(`${device}:`)}`,
      // 0 is SenML's time for a sender without a clock.
      `"bt":${formatFixed(time ?? 0, 3).replace(/\.000$/, '')}`,
      `"boot":${boot},"bseq":${seq},"bpri":${priority === 'high' ? 1 : 0}`,
    ];
    if (approximate !== (estimated || time === undefined)) {
      approximate = !approximate;
      base.push(`"bapx":${approximate ? 1 : 0}`);
    }
    const [first = [], ...rest] = Array.from(values, ([name, value]) => {
      const unit = units.get(`${device}:${name}`);
      const unitField = unit === undefined ? [] : [`"u":${JSON.stringify(unit)}`];
      return [`"n":${JSON.stringify(name)}`, ...unitField, `"v":${value}`];
    });
    for (const fields of [[...base, ...first], ...rest]) {
      yield `${separator}{${fields.join(',')}}`;
      separator = ',\n';
    }
  }
  yield '\n]\n';
};
