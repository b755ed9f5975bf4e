import { createSecureContext, type SecureContextOptions } from 'node:tls';
import type grpc from '@grpc/grpc-js';
import type { Deadline } from '../Deadline.js';
import { loadPeer } from '../peers.js';
import { type WireRequest, wire } from '../wire.js';

export interface ChannelSettings {
  grpc: string;
  tls?: { ca?: unknown; cert?: unknown; key?: unknown; passphrase?: string; servername?: string };
  maxResponseBytes: number;
}

export type Status = grpc.StatusObject;
export type MetadataValues = Record<string, string>;
export type OpenCall = ReturnType<grpc.Channel['createCall']>;

export interface Listener {
  onMessage(bytes: Buffer): void;
  /** Comes once, after the last message. */
  onStatus(status: Status): void;
}

const OPTIONS: grpc.ChannelOptions = {
  // By default a server that was away is tried ever more seldom, up to two minutes apart, and looked up every 30 s.
  'grpc.initial_reconnect_backoff_ms': 100,
  'grpc.max_reconnect_backoff_ms': 500,
  'grpc.dns_min_time_between_resolutions_ms': 1000,
  // This finds a connection that died in silence. Servers hang up on a client that pings within five minutes.
  'grpc.keepalive_time_ms': 6 * 60_000,
  // Retries and deadlines are the gateway's, so none are taken from DNS.
  'grpc.service_config_disable_resolution': 1,
  'grpc.use_local_subchannel_pool': 1,
  'grpc.enable_channelz': 0,
  'grpc.enable_http_proxy': 0,
  'grpc.primary_user_agent': 'trestle',
};

const CANCELLED = 1;

/** The connection to one server. It carries bytes, and knows no message types. */
export class Channel {
  readonly #library: typeof grpc;
  readonly #channel: grpc.Channel;

  constructor({ grpc: address, tls, maxResponseBytes }: ChannelSettings, dir: string) {
    const library = loadPeer<typeof grpc>('@grpc/grpc-js', dir);
    this.#library = library;
    const credentials = tls
      ? library.credentials.createFromSecureContext(createSecureContext(tls as SecureContextOptions))
      : library.credentials.createInsecure();
    this.#channel = new library.Channel(`dns:${address}`, credentials, {
      ...OPTIONS,
      'grpc.max_receive_message_length': maxResponseBytes,
      ...(tls?.servername && {
        'grpc.ssl_target_name_override': tls.servername,
        'grpc.default_authority': tls.servername,
      }),
    });
  }

  /** Starts a call. The server is told of `milliseconds`, and each message comes after a `startRead`. */
  open(method: string, metadata: MetadataValues, milliseconds: number, listener: Listener): OpenCall {
    const sent = new this.#library.Metadata();
    for (const [name, value] of Object.entries(metadata))
      sent.set(name, name.endsWith('-bin') ? Buffer.from(value, 'base64') : value);
    const call = this.#channel.createCall(`/${method}`, Date.now() + Math.ceil(milliseconds), null, null, null);
    call.start(sent, {
      onReceiveMetadata: () => {},
      onReceiveMessage: listener.onMessage,
      onReceiveStatus: listener.onStatus,
    });
    return call;
  }

  /**
   * Sends one message and gives each reply to `take`, which may fail to end the call. The next reply waits for its promise.
   * Resolves with the status.
   */
  exchange(
    { method, bytes, metadata }: { method: string; bytes: Uint8Array; metadata: MetadataValues },
    deadline: Deadline,
    take: (bytes: Buffer) => unknown,
  ): Promise<Status> {
    if (deadline.reason) return Promise.reject(deadline.reason);
    if (wire.hasSubscribers) wire.publish({ headers: metadata } satisfies WireRequest);
    return new Promise((resolve, reject) => {
      let isGivenUp = false;
      let taking: Promise<unknown> | undefined;
      function giveUp(reason: unknown): void {
        isGivenUp = true;
        reject(reason);
        cancel(call);
      }
      const call = this.open(method, metadata, deadline.millisecondsLeft, {
        onMessage(message) {
          if (isGivenUp) return;
          try {
            const taken = take(message);
            if (taken instanceof Promise) taking = taken.then(() => call.startRead(), giveUp);
            else call.startRead();
          } catch (error) {
            giveUp(error);
          }
        },
        onStatus(status) {
          stopListening();
          if (taking) void taking.then(() => resolve(status));
          else resolve(status);
        },
      });
      const stopListening = deadline.listen(giveUp);
      send(call, bytes);
      call.halfClose();
      call.startRead();
    });
  }

  /** Calls back once there is a connection, unless that takes longer than `milliseconds`. */
  whenConnected(milliseconds: number, connected: () => void): void {
    const { READY, SHUTDOWN } = this.#library.connectivityState;
    const until = Date.now() + milliseconds;
    const look = (timeout?: Error): void => {
      const state = this.#channel.getConnectivityState(false);
      if (timeout || state === SHUTDOWN) return;
      if (state === READY) connected();
      else this.#channel.watchConnectivityState(state, until, look);
    };
    look();
  }

  close(): void {
    this.#channel.close();
  }
}

export function send(call: OpenCall, bytes: Uint8Array): void {
  call.sendMessageWithContext({}, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
}

export function cancel(call: OpenCall): void {
  call.cancelWithStatus(CANCELLED, 'The gateway ended the call.');
}
