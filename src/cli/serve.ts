import { createGateway } from '../server/createGateway.js';
import { addressFrom, explainListenFailure, type ListenOptions, stopSignal } from './listening.js';

export async function serve(options: ListenOptions): Promise<void> {
  const gateway = await createGateway({ dir: options.dir });
  const address = addressFrom(options);
  const stopped = stopSignal();
  const { url } = await gateway.listen(address).catch((error) => Promise.reject(explainListenFailure(error, address)));
  console.error(`Trestle is ready at ${url}/graphql`);
  await stopped;
  await gateway.close();
}
