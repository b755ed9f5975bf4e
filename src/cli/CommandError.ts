/** Ends a command with a message and no stack trace. Status 1: the input is at fault. Status 2: bad usage. */
export class CommandError extends Error {
  override readonly name = 'CommandError';
  readonly status: 1 | 2;

  constructor(message: string, status: 1 | 2 = 1) {
    super(message);
    this.status = status;
  }
}
