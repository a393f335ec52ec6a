/** What a JEDEC ID says of a NOR chip's size. Each maker has its own convention. */

/** Makers whose third byte is the base-2 logarithm of the size in bytes. */
const LOGARITHMIC = new Set([
  0x0b, // XTX
  0x1c, // Eon
  0x20, // Micron, XMC
  0x2c, // Micron, octal parts
  0x34, // Infineon
  0x5e, // Zbit
  0x68, // Boya
  0x85, // Puya
  0x9d, // ISSI
  0xba, // Zetta
  0xc2, // Macronix
  0xc8, // GigaDevice
  0xef, // Winbond
]);

/** Makers that count on from 0x19 to 0x20, as if in decimal. */
const DECIMAL_CARRY = new Set([0x01, 0x20, 0x9d, 0xc8, 0xef]);

const SPANSION = 0x01;
const ADESTO = 0x1f;
const SST = 0xbf;
const MACRONIX = 0xc2;

/** SST's device numbers follow no rule. */
const SST_LOGARITHMS: Record<number, number> = {
  0x258d: 19,
  0x258e: 20,
  0x2541: 21,
  0x254a: 22,
  0x254b: 23,
  0x2641: 21,
  0x2642: 22,
  0x2643: 23,
};

function logarithm(maker: number, type: number, density: number): number | undefined {
  const within = (min: number, max: number): boolean => density >= min && density <= max;
  if (maker === SST) return SST_LOGARITHMS[(type << 8) | density];
  if (maker === ADESTO) {
    // AT25DF and AT25SF keep the size in the second byte; AT25SL is logarithmic.
    const inType = (type >= 0x44 && type <= 0x48) || (type >= 0x84 && type <= 0x89);
    if (inType && density <= 1) return (type & 0x1f) + 15;
    return [0x32, 0x42, 0x43].includes(type) && within(0x16, 0x18) ? density : undefined;
  }
  if (maker === MACRONIX && within(0x32, 0x3c)) return density - 0x20;
  if (DECIMAL_CARRY.has(maker) && within(0x20, 0x22)) return density - 6;
  // Spansion's small parts of type 0x02 are numbered differently.
  if (maker === SPANSION) return within(type === 0x02 ? 0x19 : 0x14, 0x19) ? density : undefined;
  return LOGARITHMIC.has(maker) && within(0x10, 0x1c) ? density : undefined;
}

/** The chip's size in bytes, or undefined where the ID does not tell. */
export function jedecCapacity(id: readonly number[]): number | undefined {
  const [maker, type, density] = id;
  if (maker === undefined || type === undefined || density === undefined) return undefined;
  const power = logarithm(maker, type, density);
  return power === undefined ? undefined : 2 ** power;
}
