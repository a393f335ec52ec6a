/** Shorthands for descriptions. */
import type { Finding, PropertyRule } from '../../description.js';

export const REQUIRED: PropertyRule = { required: true };
export const INT: PropertyRule = { type: 'int' };
export const REQUIRED_INT: PropertyRule = { required: true, type: 'int' };
export const FLAG: PropertyRule = { type: 'boolean' };
export const POSITIVE: PropertyRule = { type: 'int', range: [1, 0xffffffff] };

export const choice = (...oneOf: string[]): PropertyRule => ({ type: 'string', oneOf });
export const between = (min: number, max: number): PropertyRule => ({
  type: 'int',
  range: [min, max],
});
export const required = (rule: PropertyRule): PropertyRule => ({ ...rule, required: true });

const sentence = (text: string): string => `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;

export function error(property: string, cause: string, fix: string): Finding {
  return { severity: 'error', property, cause, fix: sentence(fix) };
}

export function warning(property: string, cause: string, fix: string): Finding {
  return { severity: 'warning', property, cause, fix: sentence(fix) };
}

export const KIB = 1024;
export const MIB = 1024 * KIB;

export const hex = (value: number): string => `0x${value.toString(16)}`;

/** A size in the largest unit that states it exactly. */
export function amount(bytes: number): string {
  if (bytes > 0 && bytes % MIB === 0) return `${bytes / MIB} MiB`;
  if (bytes > 0 && bytes % KIB === 0) return `${bytes / KIB} KiB`;
  return `${bytes} bytes`;
}
