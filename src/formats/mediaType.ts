export interface MediaType {
  /** In lower case, without parameters. Empty if there is none. */
  essence: string;
  charset?: string;
}

export function parseMediaType(header: string | undefined): MediaType {
  if (header === undefined) return { essence: '' };
  const end = header.indexOf(';');
  if (end === -1) return { essence: header.trim().toLowerCase() };
  const charset = /;\s*charset\s*=\s*["']?([^\s;,"']+)/i.exec(header)?.[1]?.toLowerCase();
  return { essence: header.slice(0, end).trim().toLowerCase(), charset };
}
