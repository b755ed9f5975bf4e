import { printSchema } from 'graphql';
import { loadProject } from '../project/loadProject.js';

export async function schema({ dir }: { dir: string }): Promise<void> {
  const { graph } = await loadProject({ dir }, { offline: true });
  console.log(graph.schema.extensions.subgraphSdl ?? printSchema(graph.schema));
}
