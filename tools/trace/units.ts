/** SenML units (RFC 8428 and RFC 8798), each with its other usual spellings. */
const SPELLINGS: Record<string, string[]> = {
  Cel: ['°C', 'ºC', '℃', 'C', 'degC', 'deg C'],
  '%RH': ['% RH', '%rh', '%rH'],
  // SenML's own `%` is a ratio from 0 to 1.
  '/100': ['%'],
  lx: ['lux', 'Lux'],
  hPa: ['mbar'],
  'W/m2': ['W/m²', 'W/m^2'],
  'ug/m3': ['µg/m³', 'μg/m³', 'µg/m3'],
};
const AS_WRITTEN = 'K Pa V mV A mA W kW Wh kWh Hz m mm cm m/s km/h kg g s ms ppm dB dBm pH';

const UNITS = new Map([
  ...AS_WRITTEN.split(' ').map((unit) => [unit, unit] as const),
  ...Object.entries(SPELLINGS).flatMap(([unit, others]) =>
    [unit, ...others].map((spelling) => [spelling, unit] as const),
  ),
]);

/** The SenML name of a unit, if it has one that needs no conversion of the values. */
export function senmlUnit(text: string): string | undefined {
  return UNITS.get(text);
}

export function isUnit(text: string): boolean {
  return UNITS.has(text) || text === '°F';
}
