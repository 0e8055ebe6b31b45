const MINUTE = 60_000;
const MAX_FINGERPRINTS = 1000;

/** Returns a function that says whether a fingerprint may log one more stack. It needs no timer. */
export function createStackLimiter(perMinute: number): (fingerprint: string) => boolean {
  const windows = new Map<string, { since: number; count: number }>();
  return (fingerprint) => {
    const now = Date.now();
    let window = windows.get(fingerprint);
    if (!window || now - window.since >= MINUTE || now < window.since) {
      windows.delete(fingerprint);
      if (windows.size >= MAX_FINGERPRINTS) windows.delete(windows.keys().next().value as string);
      window = { since: now, count: 0 };
      windows.set(fingerprint, window);
    }
    return ++window.count <= perMinute;
  };
}
