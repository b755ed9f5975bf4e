import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import type { ApolloServer } from '@apollo/server';
import { CloseCode, handleProtocols } from 'graphql-ws';
import { type WebSocket, WebSocketServer } from 'ws';
import { messageOf } from '../../errors/ValueError.js';
import type { RequestContext } from '../../execution/RequestContext.js';
import { readJson } from '../../formats/json.js';
import { checkJsonNesting } from '../../formats/nesting.js';
import { isRow, type Row } from '../../formats/values.js';
import { CALLER_GONE } from '../../sources/failures.js';
import type { Engine } from '../Engine.js';
import { createAddressReader } from '../identity/identity.js';
import type { Load } from '../Load.js';
import { type Connection, createSocketProtocol } from './socketProtocol.js';

const PING_MS = 12_000;
const GOING_AWAY = 1001;
const EMPTY_NEXT = ',"type":"next","payload":{}}';

/** A message with every digit kept, which the library's own parser would round. Undefined if it is not one. */
function readMessage(text: string, nesting: number): Row | undefined {
  try {
    checkJsonNesting(text, nesting);
    const message = readJson(text);
    return isRow(message) ? message : undefined;
  } catch {
    return undefined;
  }
}

/** Keeps the WebSockets on /graphql: their frames, their pings and their end. */
export function createWebSockets(
  engine: Engine,
  apollo: ApolloServer<RequestContext>,
  load: Load,
): (request: IncomingMessage, socket: Duplex, head: Buffer) => void {
  const { settings, log } = engine;
  const server = createSocketProtocol(engine, apollo, load, send);
  const addressOf = createAddressReader(settings);
  const sockets = new WebSocketServer({ noServer: true, maxPayload: settings.limits.bodyBytes, handleProtocols });

  function send(socket: WebSocket, text: string | Buffer): Promise<void> {
    // A client that asks and never reads would otherwise make its answers pile up.
    if (socket.bufferedAmount > settings.limits.payloadBytes) socket.terminate();
    return new Promise((resolve) => socket.send(text, { binary: false }, () => resolve()));
  }

  /** A client sends again whatever it has no answer to, so a running mutation gets its time first. */
  function goAway(connection: Connection): void {
    const { socket, stops, unanswered } = connection;
    const close = (): void => {
      socket.close(GOING_AWAY, 'The gateway is stopping.');
      setTimeout(() => socket.terminate(), 1000).unref();
    };
    connection.onAnswered = close;
    const deadline = setTimeout(close, unanswered === 0 ? 0 : settings.shutdownSeconds * 1000);
    stops.push(() => clearTimeout(deadline));
  }

  function serve(socket: WebSocket, request: IncomingMessage): void {
    const connection: Connection = {
      socket,
      headers: request.headers,
      ip: addressOf(request),
      running: new Map(),
      stops: [],
      unanswered: 0,
    };
    let isAlive = true;
    const pings = setInterval(() => {
      if (!isAlive) return socket.terminate();
      isAlive = false;
      socket.ping();
    }, PING_MS);
    const closed = server.opened(
      {
        protocol: socket.protocol,
        send: (text) => (text.endsWith(EMPTY_NEXT) ? undefined : send(socket, text)),
        close: (code, reason) => socket.close(code, reason),
        onMessage: (take) =>
          socket.on('message', async (data) => {
            // What a stopping gateway leaves unread, the client sends again once it has reconnected.
            if (socket.readyState !== socket.OPEN || load.draining) return;
            const message = readMessage(String(data), settings.limits.nesting + 1);
            if (!message)
              return socket.close(CloseCode.BadRequest, 'The message is not a JSON object, or is nested too deeply.');
            // The library takes a parsed message as it is, though its types ask for text.
            await take(message as never).catch((error) => {
              if (messageOf(error).startsWith('Unexpected message of type'))
                return socket.close(CloseCode.BadRequest, 'Only a server may send this message.');
              log.error({ err: error }, 'A WebSocket message could not be handled.');
              socket.close(CloseCode.InternalServerError, 'Internal server error.');
            });
          }),
      },
      connection,
    );
    connection.stops.push(
      () => clearInterval(pings),
      load.hold(() => goAway(connection)),
    );
    socket.on('pong', () => {
      isAlive = true;
    });
    socket.on('error', () => {}); // It closes next.
    socket.once('close', (code, reason) => {
      for (const stop of connection.stops) stop();
      for (const gone of connection.running.values()) gone.cancel(CALLER_GONE);
      closed(code, String(reason)).catch(() => {});
    });
  }

  return (request, socket, head) => sockets.handleUpgrade(request, socket, head, serve);
}
