import { ValueError } from '../../errors/ValueError.js';
import { isTooLargeForKey } from '../../formats/isLarge.js';
import { writeJson } from '../../formats/json.js';
import type { Method } from '../../formats/protobuf/descriptors.js';
import { inSlices, type Steps } from '../../formats/slices.js';
import type { PendingCall } from '../call.js';
import { Deadline } from '../Deadline.js';
import { createDeliver, type Delivery } from '../deliver.js';
import { failure } from '../failures.js';
import { recordingsOf } from '../recordings/attached.js';
import type { Opening } from '../SourceKind.js';
import { superviseCalls } from '../superviseCalls.js';
import { Channel, type MetadataValues } from './Channel.js';
import type { Codec } from './Codec.js';
import type { GrpcCall, GrpcCaller, GrpcReply, GrpcSource } from './call.js';
import { createCodec } from './createCodec.js';
import { EventStream } from './EventStream.js';
import { createClient } from './GrpcClient.js';
import { loadProtobufjs } from './loadProtobufjs.js';
import { planMetadata } from './metadata.js';
import { methodMistake } from './methodMistake.js';
import type { GrpcSettings } from './options.js';
import { ReflectionError, reflect } from './reflect.js';
import { isBroken, refusal, retryAfter, unfitRequest, unreadableReply } from './refusals.js';
import { replyReader } from './replyReader.js';
import { reporting } from './report.js';
import { statusName } from './statuses.js';

/** A call whose request has been checked and written. */
interface Encoded {
  call: GrpcCall;
  caller: GrpcCaller;
  codec: Codec;
  method: Method;
  bytes: Uint8Array;
}

const refused = new WeakMap<Error, GrpcReply>();

/** Without a codec, the server was not there at start, and is asked for its descriptors when it is called. */
export async function createGrpcSource(
  name: string,
  settings: GrpcSettings,
  { dir, store, metrics }: Opening,
  prepared: Codec | undefined,
): Promise<GrpcSource> {
  const { maxResponseBytes, forwardHeaders } = settings;
  const channel = new Channel(settings, dir);
  const protobufjs = loadProtobufjs(dir);
  const metadataPlan = await planMetadata(name, settings);
  const { deliver, breaker } = createDeliver(name, settings, store);
  const recording = recordingsOf(settings)?.grpc;
  const streams = new Set<EventStream>();
  let known = prepared;
  let reflecting: Promise<Codec> | undefined;

  /** It has a deadline of its own, since the call that asked first is not the only one that waits. */
  async function learnCodec(): Promise<Codec> {
    const deadline = new Deadline(name, settings.timeoutMs, () => 'reflection');
    try {
      const asked = recording?.reflection(channel) ?? channel;
      const descriptors = await reflect(asked, await metadataPlan.own(deadline), deadline, protobufjs);
      known = createCodec(descriptors, protobufjs);
      return known;
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      if (error instanceof ReflectionError && isBroken(error.status))
        throw failure(name, 'UPSTREAM_UNAVAILABLE', error.message, { cause: error });
      throw failure(name, 'UPSTREAM_ERROR', error.message);
    } finally {
      deadline.clear();
      reflecting = undefined;
    }
  }

  function* encode(codec: Codec, call: GrpcCall, caller: GrpcCaller): Steps<Encoded> {
    const mistake = methodMistake(codec.descriptors, call.method, call.takes);
    if (mistake) throw failure(name, 'UPSTREAM_ERROR', mistake);
    const method = codec.descriptors.methods.get(call.method) as Method;
    try {
      return { call, caller, codec, method, bytes: yield* codec.write(method.request, call.request ?? {}) };
    } catch (error) {
      throw unfitRequest(name, call, error);
    }
  }

  function errorFor({ method }: GrpcCall, caller: GrpcCaller, ending: Pick<GrpcReply, 'code' | 'details'>): Error {
    return refusal(name, method, ending, { asCaller: metadataPlan.actsAsCaller(caller), maxResponseBytes });
  }

  async function exchange(encoded: Encoded, metadata: MetadataValues, deadline: Deadline): Promise<GrpcReply> {
    const { call, caller, codec, method, bytes } = encoded;
    const isStream = method.streamsReplies;
    const read = replyReader(codec, method.reply, maxResponseBytes, caller.heap);
    const messages: unknown[] = [];
    function take(message: Buffer): unknown {
      const row = inSlices(read(message), deadline);
      return row instanceof Promise ? row.then((done) => messages.push(done)) : messages.push(row);
    }
    try {
      const { code, details } = await channel.exchange({ method: method.name, bytes, metadata }, deadline, take);
      if (code === 0 && !isStream && messages.length !== 1)
        throw new ValueError(`${messages.length} messages came, where one was due.`);
      return { code, details, messages, isStream };
    } catch (error) {
      throw unreadableReply(name, call, error);
    }
  }

  async function openStream(encoded: Encoded, metadata: MetadataValues, deadline: Deadline): Promise<GrpcReply> {
    const { call, caller, codec, method, bytes } = encoded;
    const events: EventStream = new EventStream(channel, {
      method: method.name,
      bytes,
      metadata,
      keepsSending: method.streamsRequests,
      async read(message) {
        try {
          return await inSlices(replyReader(codec, method.reply, maxResponseBytes, undefined)(message));
        } catch (error) {
          throw unreadableReply(name, call, error);
        }
      },
      errorFor: (status) => errorFor(call, caller, { ...status, details: metadataPlan.noteStatus(metadata, status) }),
      onEnd: () => streams.delete(events),
    });
    streams.add(events);
    const failed = await events.opened(deadline);
    return { code: failed?.code ?? 0, details: failed?.details ?? '', messages: [], isStream: true, events };
  }

  function attempt(encoded: Encoded, metadata: MetadataValues, deadline: Deadline): Promise<GrpcReply> {
    const send = encoded.call.takes === 'events' ? openStream : exchange;
    const { withToken } = metadataPlan;
    if (!withToken) return send(encoded, metadata, deadline);
    const sendWithToken = async (): Promise<GrpcReply> => {
      const authorized = await withToken(metadata, deadline);
      const reply = await send(encoded, authorized, deadline);
      return { ...reply, details: metadataPlan.noteStatus(authorized, reply) };
    };
    // A call that was refused for its token was not carried out, so even a write may be sent again.
    return sendWithToken().then((reply) => (statusName(reply) === 'UNAUTHENTICATED' ? sendWithToken() : reply));
  }

  async function perform(pending: PendingCall<GrpcCall>, caller: GrpcCaller): Promise<GrpcReply> {
    const { call } = pending;
    const metadata = metadataPlan.forCall(pending, caller);
    const encoding = known && inSlices(encode(known, call, caller));
    let encoded = encoding instanceof Promise ? await encoding : encoding;
    async function attemptAfterReflection(deadline: Deadline): Promise<GrpcReply> {
      if (!known) reflecting ??= learnCodec();
      const codec = known ?? (await deadline.race(reflecting as Promise<Codec>));
      encoded = await inSlices(encode(codec, call, caller));
      return attempt(encoded, metadata, deadline);
    }
    const delivery: Delivery<GrpcReply> = {
      failovers: 0,
      waitsForClient: false,
      attempt: (deadline) => (encoded ? attempt(encoded, metadata, deadline) : attemptAfterReflection(deadline)),
      isBroken,
      retryAfter,
    };
    const reply = await (recording
      ? recording.call({ call, caller, metadata, forwardHeaders }, () => deliver(pending, delivery))
      : deliver(pending, delivery));
    if (reply.code === 0) return reply;
    const error = errorFor(call, caller, reply);
    refused.set(error, reply);
    throw error;
  }

  const replyBehind = (error: unknown) => (error instanceof Error ? refused.get(error) : undefined);

  return {
    name,
    settings,
    breaker,
    isPersonal: metadataPlan.forwardsCredentials,
    call: superviseCalls(name, settings, { ...reporting(name, settings.grpc), perform, replyBehind }, metrics),
    keyOf: ({ method, request, takes }) =>
      takes === 'events' || isTooLargeForKey(request) ? undefined : `${name} ${method} ${takes} ${writeJson(request)}`,
    withIdempotencyKey: (call, idempotencyKey) => ({ ...call, idempotencyKey }),
    createClient,
    async close() {
      for (const stream of streams) await stream.return();
      channel.close();
      await metadataPlan.close();
    },
  };
}
