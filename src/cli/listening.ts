import { CommandError } from './CommandError.js';

export interface ListenOptions {
  dir: string;
  port?: number;
  host?: string;
}

/** Flags win over the environment. Call it once the project's .env has been read. */
export function addressFrom(options: ListenOptions): { port: number; host: string } {
  const { PORT, HOST } = process.env;
  const port = options.port ?? (PORT ? Number(PORT) : 4000);
  if (!Number.isInteger(port) || port < 0 || port > 65535)
    throw new CommandError(`PORT is "${PORT}", which is not a port number.`, 2);
  return { port, host: options.host ?? (HOST || '127.0.0.1') };
}

export function explainListenFailure(error: unknown, { port, host }: { port: number; host: string }): unknown {
  const inUse = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
  return inUse ? new CommandError(`port ${port} on ${host} is in use. Choose another with --port.`) : error;
}

/** Resolves on the first SIGTERM or SIGINT. A second one ends the process at once, as it does by default. */
export function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      process.off('SIGTERM', stop).off('SIGINT', stop);
      resolve();
    };
    process.on('SIGTERM', stop).on('SIGINT', stop);
  });
}
