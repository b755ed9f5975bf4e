const PARAMETER = /\{([^{}/]*)\}/g;
const RESERVED = ['/graphql', '/healthz', '/readyz', '/metrics'];

export function parametersOf(path: string): string[] {
  return [...path.matchAll(PARAMETER)].map(([, name = '']) => name);
}

/** A path without the names of its parameters or a slash at its end. Routes of one shape compete for a request. */
export function shapeOf(path: string): string {
  return path.replace(PARAMETER, '{}').replace(/(.)\/$/, '$1');
}

export function pathMistake(path: string): string | undefined {
  const [names, shape] = [parametersOf(path), shapeOf(path)];
  if (!path.startsWith('/')) return `a path starts with "/". Did you mean "/${path}"?`;
  if (/[?#]/.test(path)) return 'a path has no query. Read its values with {query.name}.';
  if (path.includes('/:')) return `write a parameter in braces: "${path.replace(/\/:(\w+)/g, '/{$1}')}".`;
  if (/[{}]/.test(shape.replaceAll('{}', '')) || names.some((name) => !/^[\w-]+$/.test(name)))
    return `"${path}" has a parameter that is not of the form {name}.`;
  if (/\{\}[^/]*\{\}/.test(shape)) return 'a segment can have only one parameter.';
  if (new Set(names).size < names.length) return 'the path names a parameter twice.';
  return RESERVED.includes(shape) ? `${shape} is Trestle's own.` : undefined;
}

/** Matches a request's path, and captures its parameters as they were encoded. */
export function patternOf(shape: string): RegExp {
  const literals = shape.split('{}').map((text) =>
    encodeURI(text)
      .replaceAll('%25', '%')
      .replace(/[^\w/%-]/g, '\\$&'),
  );
  return new RegExp(`^${literals.join('([^/]+)')}/?$`);
}
