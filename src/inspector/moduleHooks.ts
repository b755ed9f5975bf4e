import type { ResolveHook } from 'node:module';

export interface Freshness {
  /** The URLs of two folders. The second may be inside the first. */
  project: string;
  trestle: string;
  generation: Int32Array;
}

let freshness: Freshness;

export function isProjectFile(url: string, { project, trestle }: Freshness): boolean {
  return url.startsWith(project) && !url.startsWith(trestle) && !url.includes('/node_modules/', project.length - 1);
}

export function initialize(data: Freshness): void {
  freshness = data;
}

/** A module cannot be unloaded, but under a new URL it is a new module. */
export const resolve: ResolveHook = async (specifier, context, next) => {
  const found = await next(specifier, context);
  const url = `${found.url.split('?')[0]}?load=${Atomics.load(freshness.generation, 0)}`;
  return isProjectFile(found.url, freshness) ? { ...found, url } : found;
};
