export function warn(text: string): void {
  console.error(`warning: ${text}`);
}
