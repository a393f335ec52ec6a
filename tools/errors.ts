/** A wrong call, which exits with 2. Any other error is a failure, and exits with 1. */
export class UsageError extends Error {}
