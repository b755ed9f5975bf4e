import http from 'node:http';

const itemOf = (id) => ({ id, name: `Item ${id} `.repeat(20) });

http
  .createServer(({ url }, response) => {
    const { pathname, searchParams } = new URL(url, 'http://localhost');
    const body =
      pathname === '/items' ? searchParams.getAll('id').map(itemOf) : itemOf(pathname.slice('/items/'.length));
    response
      .writeHead(200, { 'content-type': 'application/json', 'cache-control': 'max-age=3600' })
      .end(JSON.stringify(body));
  })
  .listen(Number(process.env.PORT), '127.0.0.1');
