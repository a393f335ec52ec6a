import { valuesToJson } from '../collector/values-json.js';
import { type Formatter, formatTime } from './formatter.js';

/** One JSON object for each reading, on a line of its own. */
export const formatNdjson: Formatter = async function* (_channels, readings) {
  for await (const { device, boot, seq, time, priority, values } of readings) {
    yield (
      `{"device":${JSON.stringify(device)},"boot":${boot},"seq":${seq},` +
      `"time":"${formatTime(time)}","priority":"${priority}","values":${valuesToJson(values)}}\n`
    );
  }
};
