// Apollo Server's own share of a small request: what it adds to the hand-written handler, against Trestle's whole time.
import { compare, post } from '../support/load.mjs';
import { inRepository, startServer, startTrestle } from '../support/processes.mjs';
import { startUpstream } from '../support/upstream.mjs';
import { bodyOf, WORKLOADS } from '../support/workloads.mjs';

export default async function apollo(options) {
  const [{ env }, byHand, body] = [
    await startUpstream(),
    [inRepository('bench/peers/byHand.mjs')],
    bodyOf(WORKLOADS.one),
  ];
  const servers = [
    await startServer(byHand, env),
    await startServer(byHand, { ...env, THROUGH_APOLLO: '1' }),
    await startTrestle('bench/project', env),
  ];
  const answer = await post(`${servers[0].url}/graphql`, body);
  const results = await compare(
    servers.map(({ url }) => ({ url: `${url}/graphql`, body, answer })),
    options,
  );
  const [bare, through, trestle] = results.map(({ rate }) => 1e6 / rate);
  console.log(
    `Microseconds a request: ${bare.toFixed(0)} by hand, ${through.toFixed(0)} through Apollo Server, ${trestle.toFixed(0)} Trestle.`,
  );
  console.log(`Apollo Server's share of Trestle's: ${((100 * (through - bare)) / trestle).toFixed(0)}%.`);
}
