export { type Mistake, ProjectError } from './errors/ProjectError.js';
export type { Context } from './graph/Context.js';
export type { Transforms } from './mapping/template.js';
export type { Config } from './project/config.js';
export { defineConfig, defineSource } from './project/define.js';
export type { Resolvers } from './project/parts.js';
export { createGateway } from './server/createGateway.js';
export type { Gateway, GatewayOptions } from './server/Gateway.js';
export type { SourceOptions } from './upstream/options.js';
