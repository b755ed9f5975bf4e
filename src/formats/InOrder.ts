/** Keeps a small message from overtaking a large one that is still being written. */
export class InOrder {
  #last: Promise<void> | undefined;

  /** Calls `send` once the message is ready and those before it have been handed over. It does not wait for their answers. */
  send<Message, Answer>(
    message: Message | Promise<Message>,
    send: (message: Message) => Promise<Answer>,
  ): Promise<Answer> {
    if (!this.#last && !(message instanceof Promise)) return send(message);
    const ready = Promise.allSettled([this.#last, message]).then(() => message);
    const answer = ready.then(send);
    const leave = (): void => {
      if (this.#last === last) this.#last = undefined;
    };
    const last = ready.then(leave, leave);
    this.#last = last;
    return answer;
  }
}
