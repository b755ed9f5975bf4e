import path from 'node:path';
import { writeJson } from '../formats/json.js';
import { describeRoutes } from '../payloads/openapi/describeRoutes.js';
import { loadProject } from '../project/loadProject.js';

export async function openapi({ dir }: { dir: string }): Promise<void> {
  const { routes, settings, dir: folder } = await loadProject({ dir });
  console.log(writeJson(describeRoutes({ ...settings, routes, title: path.basename(folder) }), 2));
}
