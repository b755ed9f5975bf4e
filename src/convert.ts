export { PayloadError, type Problem } from './errors/PayloadError.js';
export { type Mistake, ProjectError } from './errors/ProjectError.js';
export type { ConvertResult, Operation } from './payloads/convert/convertAgainst.js';
export { type ConvertOptions, convertPayload } from './payloads/convert/convertPayload.js';
