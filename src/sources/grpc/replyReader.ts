import { ValueError } from '../../errors/ValueError.js';
import type { Steps } from '../../formats/slices.js';
import { type HeapShare, heapIsFree } from '../HeapShare.js';
import { NoRoomError } from '../http/replyRoom.js';
import type { Codec } from './Codec.js';

/** What frames each message, so that a stream of empty ones comes to the limit too. */
const PREFIX_BYTES = 5;
/** Room is taken in steps of this many bytes of heap. */
const STEP = 64 * 1024;

/** Reads the messages of one reply, which together must fit in `maxResponseBytes` and in the heap. */
export function replyReader(
  codec: Codec,
  typeName: string,
  maxResponseBytes: number,
  share: HeapShare | undefined,
): (bytes: Uint8Array) => Steps<unknown> {
  let received = -PREFIX_BYTES;
  let owed = 0;
  let nextStep = STEP;

  function weigh(bytes: number): void {
    owed += bytes;
    if (owed < nextStep) return;
    const fits = share ? share.take(owed) : heapIsFree(owed);
    if (!fits) throw new NoRoomError((share?.held ?? 0) + owed);
    // Without an open share nothing is held, so the whole is asked for each time.
    if (share?.isOpen) owed = 0;
    nextStep = owed + STEP;
  }

  return (bytes) => {
    received += PREFIX_BYTES + bytes.length;
    if (received > maxResponseBytes) throw new ValueError(`the reply has more than ${maxResponseBytes} bytes.`);
    return codec.read(typeName, bytes, weigh);
  };
}
