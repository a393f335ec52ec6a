import { describeC } from './support/suite.js';

describeC("the firmware's server setting", 'server_url.c', {
  sources: ['native/port/zephyr/server_url.c'],
});
