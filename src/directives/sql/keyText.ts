import { readDateTime } from '../../mapping/dates.js';
import { textOf } from '../../mapping/template.js';

/** Its group is the digits below the millisecond, without the zeros at their end. */
const TIMESTAMP = /^[1-9]\d{3}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(?:\.\d{1,3}(\d{0,6}?)0*)?(?:Z|[+-]\d\d(?::\d\d)?)?$/;

/** How a batch's keys are compared with its rows' columns, where the two may be written differently. */
export function keyTextIn(zone: string | undefined): (value: unknown) => string {
  return (value) => {
    if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
    const time = typeof value === 'string' ? TIMESTAMP.exec(value) : null;
    return time ? readDateTime(value, { zone }).replace('Z', `${time[1] ?? ''}Z`) : textOf(value);
  };
}
