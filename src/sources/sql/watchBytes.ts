import type { Readable } from 'node:stream';

/** A chunk of this size says that more is waiting. */
const FULL_CHUNK = 16 * 1024;

/**
 * Tells `count` of each chunk before the driver sees it. Node would hand over megabytes of rows in one turn of the event
 * loop, so a socket that is full gets one chunk a turn.
 */
export function watchBytes(socket: Readable, count: (bytes: number) => void): void {
  socket.prependListener('data', (chunk: Buffer) => {
    count(chunk.length);
    if (chunk.length < FULL_CHUNK) return;
    socket.pause();
    setImmediate(() => socket.resume());
  });
}
