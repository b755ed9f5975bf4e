import type { LogStream } from '../telemetry/log.js';

/** Services and clients write parts of a line, and must not drive the terminal or forge another line. */
const plain = (text: string): string => text.replace(/\p{Cc}+/gu, ' ');

/** A stack down to the last frame of the project's own code. Below that, it is the same for every resolver. */
function ownFrames(stack: string): string[] {
  const lines = stack.split('\n');
  const last = lines.findLastIndex((line) => /^\s+at .*:\d+/.test(line) && !/node_modules|node:/.test(line));
  return last === -1 ? lines : lines.slice(0, last + 1);
}

function readable(line: string): string {
  const { level, time, msg = '', requestId: _id, err, ...facts } = JSON.parse(line);
  const clock = new Date(time).toTimeString().slice(0, 8);
  if (msg === 'request' && facts.route !== undefined) {
    const { method, route, operation, status, ms } = facts;
    const target = String(route).startsWith(`${method} `)
      ? route
      : `${method} ${route === 'unknown' ? '(no route)' : route}`;
    return plain(`${clock} ${[target, operation, status].filter(Boolean).join(' ')}, ${Math.round(ms)} ms`);
  }
  // A project's warnings say what they are after their place, as they do in `trestle check`.
  const label = level === 'info' || /(?:^| {2})warning: /.test(msg) ? '' : `${level === 'warn' ? 'warning' : level}: `;
  const details = Object.entries(facts).map(
    ([key, value]) => `${key}: ${typeof value === 'string' ? value : JSON.stringify(value)}`,
  );
  const stack = err === undefined ? [] : ownFrames(String(err?.stack ?? JSON.stringify(err)));
  return [`${clock} ${label}${msg}`, ...details, ...stack].map(plain).join('\n    ');
}

/** Gives the log to a person. Its lines have been redacted already. */
export function readableLog(say: (text: string) => void): LogStream {
  return {
    write(line) {
      let text: string;
      try {
        text = readable(line);
      } catch {
        text = plain(line);
      }
      say(text);
    },
  };
}
