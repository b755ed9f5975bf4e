import { createRequire } from 'node:module';
import { Command, InvalidArgumentError } from 'commander';

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${min} to ${max}.`);
  };
}

/** The commands and their flags. A command's code is loaded only when it runs, and its promise ends the process. */
export function createProgram(): Command {
  const program = new Command('trestle')
    .description('A GraphQL gateway for legacy services.')
    .version(version)
    .exitOverride()
    .showSuggestionAfterError();
  const command = (name: string, description: string): Command =>
    program.command(name).description(description).option('--dir <folder>', 'the project folder', '.');
  const listening = (name: string, description: string): Command =>
    command(name, description)
      .option('--port <port>', 'the port (default: PORT, else 4000)', wholeNumber(0, 65535))
      .option('--host <host>', 'the address (default: HOST, else 127.0.0.1)');

  listening('serve', 'run the gateway').action(async (options) => (await import('./serve.js')).serve(options));
  command('init', 'write a small project that runs').action(async (options) =>
    (await import('./init.js')).init(options),
  );
  command('schema', 'print the schema that clients see').action(async (options) =>
    (await import('./schema.js')).schema(options),
  );
  return program;
}
