import { ValueError } from '../../errors/ValueError.js';
import { describeCompiled } from '../../formats/protobuf/describeCompiled.js';
import { describeParsed } from '../../formats/protobuf/describeParsed.js';
import type { Descriptors } from '../../formats/protobuf/descriptors.js';
import type { FileDescriptor } from '../../formats/protobuf/FileDescriptor.js';
import { createMessageReader, type MessageReader } from '../../formats/protobuf/readMessage.js';
import { atOnce } from '../../formats/slices.js';
import type { Deadline } from '../Deadline.js';
import type { Channel, MetadataValues, Status } from './Channel.js';
import type { Protobufjs } from './loadProtobufjs.js';
import { readProtoFiles } from './readProtoFiles.js';
import { statusName } from './statuses.js';

/** The numbers of the questions in a ServerReflectionRequest. */
const FILE_BY_NAME = 3;
const FILE_WITH_SYMBOL = 4;
const LIST_SERVICES = 7;
/** The parts of a ServerReflectionResponse that are used. They are the same in both versions. */
const ANSWER = `syntax = "proto3";
  message Answer { Files files = 4; Services services = 6; }
  message Files { repeated bytes encoded = 1; }
  message Services { repeated Service all = 1; }
  message Service { string name = 1; }`;

interface Answer {
  files: { encoded: string[] } | null;
  services: { all: { name: string }[] } | null;
}

/** The server did not answer a question. */
export class ReflectionError extends ValueError {
  readonly status: Status;

  constructor(status: Status) {
    const name = statusName(status);
    super(
      name === 'UNIMPLEMENTED'
        ? 'the server has no reflection. Name its .proto file in "proto".'
        : `reflection failed with ${name}: ${status.details}`,
    );
    this.status = status;
  }
}

function createReaders(protobufjs: Protobufjs): { answer: MessageReader; file: MessageReader } {
  const { library, folder } = protobufjs;
  const answers = library.parse(ANSWER).root;
  answers.resolveAll();
  return {
    answer: createMessageReader(describeParsed(answers, [], library), library),
    file: createMessageReader(readProtoFiles(['google/protobuf/descriptor.proto'], [], folder, protobufjs), library),
  };
}

const readers = new WeakMap<Protobufjs, ReturnType<typeof createReaders>>();

/** Asks a server for the descriptors of all its services. */
export async function reflect(
  channel: Pick<Channel, 'exchange'>,
  metadata: MetadataValues,
  deadline: Deadline,
  protobufjs: Protobufjs,
): Promise<Descriptors> {
  const read = readers.get(protobufjs) ?? createReaders(protobufjs);
  readers.set(protobufjs, read);
  const files = new Map<string, FileDescriptor>();
  let version = 'v1';

  async function ask(question: number, text: string): Promise<Answer | undefined> {
    const method = `grpc.reflection.${version}.ServerReflection/ServerReflectionInfo`;
    const writer = protobufjs.library.Writer.create().uint32(question * 8 + 2);
    const bytes = writer.string(text).finish();
    let answer: Answer | undefined;
    const status = await channel.exchange({ method, bytes, metadata }, deadline, (message) => {
      answer = atOnce(read.answer('Answer', message)) as Answer;
    });
    if (statusName(status) === 'OK') return answer;
    if (statusName(status) !== 'UNIMPLEMENTED' || version !== 'v1') throw new ReflectionError(status);
    version = 'v1alpha';
    return ask(question, text);
  }

  /** A file that the server lacks is passed over: it mostly declares options, and a missing type is named when used. */
  async function fetchFiles(question: number, text: string): Promise<void> {
    for (const encoded of (await ask(question, text))?.files?.encoded ?? []) {
      const file = atOnce(
        read.file('google.protobuf.FileDescriptorProto', Buffer.from(encoded, 'base64')),
      ) as FileDescriptor;
      files.set(file.name, file);
    }
  }

  const services = (await ask(LIST_SERVICES, '*'))?.services?.all ?? [];
  const own = services.filter(({ name }) => !name.startsWith('grpc.reflection.'));
  await Promise.all(own.map(({ name }) => fetchFiles(FILE_WITH_SYMBOL, name)));
  const asked = new Set<string>();
  // The loop also reaches the files that are added on the way.
  for (const { dependency } of files.values()) {
    const missing = dependency.filter((name) => !files.has(name) && !asked.has(name));
    for (const name of missing) asked.add(name);
    await Promise.all(missing.map((name) => fetchFiles(FILE_BY_NAME, name)));
  }
  return describeCompiled([...files.values()]);
}
