import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { ReflectionService } from '@grpc/reflection';
import { expect, onTestFinished } from 'vitest';
import { runCommand, writeProject } from '../../support/command.js';

/** Serves `{ 'pkg.Service': { Method: handler } }` on loopback, with reflection. */
export async function startGrpc(file, services, includeDirs = [path.dirname(file)], tls = undefined) {
  const definition = loadSync(file, { keepCase: true, longs: String, enums: String, includeDirs });
  const server = new grpc.Server();
  for (const [name, handlers] of Object.entries(services)) server.addService(definition[name], handlers);
  new ReflectionService(definition).addToServer(server);
  const credentials = tls
    ? grpc.ServerCredentials.createSsl(null, [{ cert_chain: Buffer.from(tls.cert), private_key: Buffer.from(tls.key) }])
    : grpc.ServerCredentials.createInsecure();
  const port = await promisify(server.bindAsync).call(server, '127.0.0.1:0', credentials);
  onTestFinished(() => server.forceShutdown());
  return `${tls ? 'grpcs' : 'grpc'}://127.0.0.1:${port}`;
}

/** Imports as the source "api", and expects that to succeed. */
export async function importGrpc(args, dir = writeProject()) {
  const naming = args.includes('--update') ? [] : ['--name', 'api'];
  const { status, stderr } = await runCommand(dir, ['import', ...args, ...naming]);
  expect(status, stderr).toBe(0);
  const read = (file) => fs.readFileSync(path.join(dir, file), 'utf8');
  return { dir, stderr, read, sdl: read('schema/api.graphql') };
}
