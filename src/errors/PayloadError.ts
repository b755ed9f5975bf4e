/** Something wrong with a payload, at a place spelled as its sender spelled it. */
export interface Problem {
  path: string;
  message: string;
  /** Counted from 1, where the payload has rows. */
  row?: number;
}

export function formatProblem({ row, path, message }: Problem): string {
  const place = [row === undefined ? '' : `row ${row}`, path === '' ? '' : JSON.stringify(path)]
    .filter(Boolean)
    .join(', ');
  return place === '' ? message : `${place}: ${message}`;
}

/** A payload that cannot become an operation. Nothing has run. */
export class PayloadError extends Error {
  override readonly name = 'PayloadError';
  /** 400 unreadable, 413 too large, 415 of an unknown type, 422 read but not fitting. */
  readonly status: 400 | 413 | 415 | 422;
  readonly problems: readonly Problem[];

  constructor(status: PayloadError['status'], message: string, problems: readonly Problem[] = []) {
    super(message);
    this.status = status;
    this.problems = problems;
  }
}

/** Past this many, the rest of a payload is not checked: a list of problems must not outgrow memory. */
export const MOST_PROBLEMS = 10_000;

export function misfit(problems: readonly Problem[]): PayloadError {
  const count =
    problems.length >= MOST_PROBLEMS
      ? `at least ${MOST_PROBLEMS} problems`
      : `${problems.length} problem${problems.length === 1 ? '' : 's'}`;
  return new PayloadError(422, `The payload has ${count}.`, problems.slice(0, MOST_PROBLEMS));
}
