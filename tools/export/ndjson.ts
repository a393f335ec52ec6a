import { valuesToJson } from '../collector/values-json.js';
import { type Formatter, formatTime } from './formatter.js';

/** One JSON object for each reading, on a line of its own. */
export const formatNdjson: Formatter = async function* (_channels, readings) {
  for await (const { device, boot, seq, time, estimated, priority, values } of readings) {
    const when = time === undefined ? 'null' : `"${formatTime(time)}"`;
    yield (
      `{"device":${JSON.stringify(device)},"boot":${boot},"seq":${seq},` +
      `"time":${when},${estimated ? '"estimated":true,' : ''}` +
      `"priority":"${priority}","values":${valuesToJson(values)}}\n`
    );
  }
};
