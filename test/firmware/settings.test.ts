import { expect } from 'chai';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { packagePath } from '../../tools/paths.js';
import { tempDir } from '../support/temp.js';
import { needsFirmware, startFirmware, stopAll } from './support.js';

const offline = { offline: '0-', readings: 1 };

describe("the firmware's settings, over the UART of native_sim", () => {
  before(needsFirmware);
  afterEach(stopAll);

  it('shows an interval as it was set', async () => {
    const probe = startFirmware(offline);
    for (const seconds of ['0.01', '2.5', '100', '86400']) {
      expect(await probe.type(`config interval ${seconds}`)).to.equal('ok');
      expect(await probe.type('config interval')).to.equal(`interval ${seconds}`);
    }
  });

  it('names the cause of a refusal, and keeps the old value', async () => {
    const probe = startFirmware(offline);
    for (const seconds of ['0', '-1', '.', '1e3', '1.0001', '86400.001', '18446744073709553']) {
      expect(await probe.type(`config interval ${seconds}`)).to.match(/^error: expected seconds/);
    }
    expect(await probe.type('config device -x')).to.match(/^error: .*letter or digit/);
    expect(await probe.type('config server coap://127.0.0.999')).to.match(/^error: .*address/);
    expect(await probe.type('config colour red')).to.equal('error: no such setting');
    expect(await probe.type('config interval')).to.equal('interval 1');
    expect(await probe.type('config device')).to.equal('device mote');
    expect(await probe.type('config server')).to.equal('server unset');
  });

  it('says that a new name waits for a reboot', async () => {
    const probe = startFirmware(offline);
    expect(await probe.type('config device north-7')).to.equal('ok, after a reboot');
  });

  it('opens settings of format 1', async () => {
    const flash = join(tempDir(), 'flash.bin');
    writeFileSync(flash, gunzipSync(readFileSync(packagePath('test/fixtures/settings-v1.bin.gz'))));
    const probe = startFirmware({ ...offline, flash });
    expect(await probe.type('config server')).to.equal('server coap://[::1]:61616/farm/3');
  });
});
