/** How long a test fuzzes, and from where. CISTERN_FUZZ_RUNS and CISTERN_FUZZ_SEED change that. */

export const FUZZ_SEED = Number(process.env.CISTERN_FUZZ_SEED ?? 1);

export const fuzzRuns = (brief: number): number => Number(process.env.CISTERN_FUZZ_RUNS ?? brief);

/** For fast-check. */
export const fuzzing = (brief: number) => ({ seed: FUZZ_SEED, numRuns: fuzzRuns(brief) });
