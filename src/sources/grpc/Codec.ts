import type { Descriptors } from '../../formats/protobuf/descriptors.js';
import type { MessageReader } from '../../formats/protobuf/readMessage.js';
import type { MessageWriter } from './writeMessage.js';

/** A service's descriptors, with the means to read and write its messages. */
export interface Codec {
  descriptors: Descriptors;
  read: MessageReader;
  write: MessageWriter;
}
