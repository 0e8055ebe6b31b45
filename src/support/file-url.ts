/** An ES module's frame has a URL, in which a space or a sign may be encoded. */
export function toFile(path: string): string {
  if (!path.startsWith('file://')) return path.replaceAll('\\', '/').replace(/\?.*/, '');
  const encoded = path.replace(/^file:\/\/(?:\/(?=[A-Za-z]:))?|\?.*/g, '');
  try {
    return decodeURIComponent(encoded);
  } catch {
    return encoded;
  }
}
