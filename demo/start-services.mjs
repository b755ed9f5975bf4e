// `npm run services`: the services alone, where datasources/ looks by default, to run `trestle` against.
import { startServices } from './services.mjs';

try {
  const { env } = await startServices({ usualPorts: true });
  for (const [variable, url] of Object.entries(env)) console.log(`${variable}=${url}`);
} catch (error) {
  console.error(`The services could not start: ${error.message}`);
  process.exitCode = 1;
}
