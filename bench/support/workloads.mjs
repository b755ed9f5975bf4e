const USER = '{ id firstName lastName email isActive }';
const POST = 'id title viewCount isPublished';

export const WORKLOADS = {
  one: { title: 'One object', query: `query One($id: ID!) { user(id: $id) ${USER} }`, variables: { id: '1' } },
  list: { title: 'A list of 100', query: `query List { posts { ${POST} } }` },
  batched: { title: '100 rows, users in one batch', query: `query Batched { posts { ${POST} author ${USER} } }` },
  separate: { title: '100 rows, users in 10 calls', query: `query Separate { posts { ${POST} writer ${USER} } }` },
};

export const bodyOf = ({ query, variables }) => ({ query, variables });
