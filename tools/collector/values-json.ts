/** A reading's values as a JSON object. `JSON.parse` and `stringify` would turn 45.90 into 45.9. */

const MEMBER = /("(?:[^"\\]|\\.)*")\s*:\s*(-?\d[\d.eE+-]*)/g;

export function valuesToJson(values: ReadonlyMap<string, string>): string {
  return `{${Array.from(values, ([name, value]) => `${JSON.stringify(name)}:${value}`).join(',')}}`;
}

export function valuesFromJson(json: string): Map<string, string> {
  return new Map(Array.from(json.matchAll(MEMBER), ([, name, value]) => [JSON.parse(name), value]));
}
