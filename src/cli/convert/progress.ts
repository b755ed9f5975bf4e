const WIDTH = 24;
const REDRAW_MS = 100;

export interface Progress {
  show(done: number, failed: number): void;
  /** Makes room for a line of other output. */
  clear(): void;
}

/** A bar on the last line of a terminal. Anything else gets nothing, so that logs stay readable. */
export function createProgress(total: number, stream: Pick<NodeJS.WriteStream, 'isTTY' | 'write'>): Progress {
  let drawnAt: number | undefined;
  return {
    show(done, failed) {
      if (!stream.isTTY || (drawnAt !== undefined && Date.now() - drawnAt < REDRAW_MS)) return;
      drawnAt = Date.now();
      const bar = '#'.repeat(Math.floor((WIDTH * done) / Math.max(total, 1))).padEnd(WIDTH, '-');
      stream.write(`\r\x1b[K[${bar}] ${done}/${total}${failed > 0 ? `, ${failed} failed` : ''}`);
    },
    clear() {
      if (drawnAt !== undefined) stream.write('\r\x1b[K');
      drawnAt = undefined;
    },
  };
}
