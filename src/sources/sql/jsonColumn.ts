import { readJson, readJsonInSteps } from '../../formats/json.js';
import type { Column } from './Connection.js';

export const jsonColumn = (name: string): Column => ({
  name,
  read: readJson,
  readInSteps: readJsonInSteps,
  isJson: true,
});
