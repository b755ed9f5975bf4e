// The HTTP and gRPC services of large replies. GET /prepare/NAME makes a file ahead of the call that is timed.
import http from 'node:http';
import { Readable } from 'node:stream';
import grpc from '@grpc/grpc-js';
import { buildSchema, introspectionFromSchema } from 'graphql';
import { protobufRows, REPLIES } from './files.mjs';

const FIELDS = '{ id: ID! name: String price: Float }';
const SDL = `type Query { fromGraph: [Row!]! } type Row ${FIELDS}
  type Mutation { save(inputs: [RowInput!]!): Int } input RowInput ${FIELDS}`;
const INTROSPECTION = JSON.stringify({ data: introspectionFromSchema(buildSchema(SDL)) });
const files = new Map();

function answerTo({ url, method }, start) {
  const [, first, second] = url.split(/[/?]/);
  if (first === 'prepare') files.set(second, files.get(second) ?? Buffer.from(REPLIES[second][1]()));
  if (start.includes('__schema')) return ['application/json', INTROSPECTION];
  if (start.includes('mutation')) return ['application/json', '{"data":{"r0":1}}'];
  if (first === 'prepare' || (first === 'sink' && method === 'POST')) return ['application/json', '1'];
  return [REPLIES[first][0], files.get(first)];
}

const server = http.createServer(async (request, response) => {
  let start = '';
  for await (const chunk of request) start ||= chunk.toString('latin1', 0, 1000);
  const [type, body] = answerTo(request, start);
  response.writeHead(200, { 'content-type': type }).end(body);
});

const same = (bytes) => bytes;
const List = { path: '/stalls.Store/List', requestDeserialize: same, responseSerialize: same };
const Save = { ...List, path: '/stalls.Store/Save' };
const Watch = { ...List, path: '/stalls.Store/Watch', responseStream: true };
const rows = protobufRows();
const store = new grpc.Server({ 'grpc.max_receive_message_length': -1 });
store.addService(
  { List, Save, Watch },
  {
    List: (_, answer) => answer(null, rows),
    Save: (_, answer) => answer(null, Buffer.alloc(0)),
    Watch: (call) => Readable.from([rows]).pipe(call),
  },
);
store.bindAsync(`127.0.0.1:${process.env.GRPC_PORT}`, grpc.ServerCredentials.createInsecure(), (error) => {
  if (error) throw error;
  server.listen(Number(process.env.PORT), '127.0.0.1');
});
