import type { Description } from '../description.js';
import { at24 } from './atmel-at24.js';
import { samFlash } from './atmel-sam-flash.js';
import { CISTERN_DESCRIPTIONS } from './cistern.js';
import { fixedPartitions } from './fixed-partitions.js';
import { gd32DmaV1 } from './gd-gd32-dma-v1.js';
import { gd32Dma } from './gd-gd32-dma.js';
import { mspiNor } from './jedec-mspi-nor.js';
import { nordicQspiNor } from './nordic-qspi-nor.js';
import { npcxFiuNor } from './nuvoton-npcx-fiu-nor.js';
import { smartbondNorPsram } from './renesas-smartbond-nor-psram.js';
import { socNvFlash } from './soc-nv-flash.js';
import { stm32Bdma } from './st-stm32-bdma.js';
import { stm32FmcSdram } from './st-stm32-fmc-sdram.js';
import { stm32OspiNor } from './st-stm32-ospi-nor.js';
import { stm32u5Dma } from './st-stm32u5-dma.js';
import { cc23x0Ccfg } from './ti-cc23x0-ccfg-flash.js';
import { cc32xxPinctrl } from './ti-cc32xx-pinctrl.js';
import { sdhcSpiSlot } from './zephyr-sdhc-spi-slot.js';

/** Every binding that the checker knows. */
export const DESCRIPTIONS: readonly Description[] = [
  at24,
  samFlash,
  fixedPartitions,
  gd32DmaV1,
  gd32Dma,
  mspiNor,
  nordicQspiNor,
  npcxFiuNor,
  smartbondNorPsram,
  socNvFlash,
  stm32Bdma,
  stm32FmcSdram,
  stm32OspiNor,
  stm32u5Dma,
  cc23x0Ccfg,
  cc32xxPinctrl,
  sdhcSpiSlot,
  ...CISTERN_DESCRIPTIONS,
];
