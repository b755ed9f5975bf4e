import fs from 'node:fs';
import { freePort, launch, OTHER_CORE, scratchFolder, untilListening } from './processes.mjs';

const generate = (count, make) => Array.from({ length: count }, (_, index) => make(index + 1));
const users = generate(10, (n) => ({
  user_id: n,
  first_name: 'Customer',
  last_name: `No. ${n}`,
  email_address: `customer${n}@example.com`,
  is_active: n % 2 === 0,
}));
const postsOf = (count) =>
  generate(count, (n) => ({
    post_id: n,
    post_title: `Sample post number ${n}`,
    view_count: n * 7,
    is_published: n % 3 > 0,
    author_id: (n % 10) + 1,
  }));

/** nginx, serving the rows as static files. */
export async function startUpstream() {
  const [dir, port] = [scratchFolder(), await freePort()];
  const files = {
    'users-by-id': users,
    ...Object.fromEntries(users.map((user) => [`users/${user.user_id}`, user])),
    ...Object.fromEntries([100, 1000, 10_000].map((count) => [`posts/${count}`, postsOf(count)])),
  };
  for (const folder of ['users', 'posts']) fs.mkdirSync(`${dir}/${folder}`);
  for (const [name, rows] of Object.entries(files)) fs.writeFileSync(`${dir}/${name}`, JSON.stringify(rows));
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${dir}/temporary;`,
  );
  // With a validator, Trestle would keep replies and ask only whether they have changed.
  fs.writeFileSync(
    `${dir}/nginx.conf`,
    `daemon off; master_process off; pid ${dir}/pid; error_log ${dir}/errors; events { worker_connections 4096; }
     http { ${temporary.join(' ')} access_log off; default_type application/json; keepalive_requests 100000000;
       etag off; add_header Last-Modified ""; open_file_cache max=100;
       server { listen 127.0.0.1:${port}; root ${dir}; location = /status { stub_status; } } }`,
  );
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  await untilListening(port, launch(OTHER_CORE, ['nginx', '-e', `${dir}/errors`, '-c', `${dir}/nginx.conf`], { env }));
  const url = `http://127.0.0.1:${port}`;
  const served = async () => Number((await (await fetch(`${url}/status`)).text()).match(/\n \d+ \d+ (\d+)/)[1]);
  return {
    env: { UPSTREAM_URL: url },
    async callsMadeBy(work) {
      const before = await served();
      await work();
      return (await served()) - before - 1;
    },
  };
}
