import type { Mistake } from '../../errors/ProjectError.js';

/** What `trestle check` reports. A note is never a failure. */
export interface Finding extends Omit<Mistake, 'severity'> {
  severity: 'error' | 'warning' | 'note';
  kind: 'mistake' | 'n+1' | 'breaking' | 'dangerous' | 'deprecated';
  /** For an N+1 path: a query that takes it, and the directive that would mend it. */
  query?: string;
  fix?: string;
}
