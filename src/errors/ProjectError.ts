/** Something wrong with a project's files. */
export interface Mistake {
  severity: 'error' | 'warning';
  message: string;
  file?: string;
  line?: number;
  column?: number;
}

export function formatMistake({ severity, message, file, line, column }: Mistake): string {
  const place = [file, line, column].filter((part) => part !== undefined).join(':');
  return `${place && `${place}  `}${severity === 'warning' ? 'warning: ' : ''}${message}`;
}

/** A project that cannot start, with every mistake that was found in it. */
export class ProjectError extends Error {
  override readonly name = 'ProjectError';
  readonly mistakes: readonly Mistake[];

  constructor(mistakes: readonly Mistake[]) {
    super(mistakes.map(formatMistake).join('\n'));
    this.mistakes = mistakes;
  }
}
