import type { Rule } from './description.js';

export const CISTERN_STORAGE_RULES: Record<string, Rule> = {};
