// Habits: snake_case, Y/N flags, SQL dates, a list packed into one column, and batches in no useful order.
import { commaList, Refusal } from '../legacy-server.mjs';
import { dayOf2024, generate, productCode, sqlDate, USER_COUNT } from '../sample-data.mjs';

export function usersRoutes() {
  const users = generate(USER_COUNT, (n) => ({
    user_id: n,
    first_name: 'Customer',
    last_name: `No. ${n}`,
    email_addr: `customer${n}@example.com`,
    is_active: n % 7 === 0 ? 'N' : 'Y',
    newsletter_flag: n % 2 === 0 ? 'N' : 'Y',
    created_at: sqlDate(dayOf2024(n)),
    wishlist_csv: generate(n % 5 === 0 ? 0 : 3, (item) => productCode(n + item * 17)).join(','),
  }));

  return {
    'GET /users': ({ query }) => {
      const ids = commaList(query, 'ids');
      return users.filter((user) => ids.includes(String(user.user_id))).reverse();
    },

    'PUT /newsletter': ({ body }) => {
      const user = users.find(({ email_addr }) => email_addr === body.email_addr);
      if (user) user.newsletter_flag = body.newsletter_flag;
      return { accepted: 'Y' };
    },

    'POST /users': ({ body }) => {
      const { first_name, last_name, email_addr, newsletter_flag = 'N' } = body;
      for (const [name, value] of Object.entries({ first_name, last_name, email_addr })) {
        if (typeof value !== 'string' || !value.trim()) throw new Refusal(422, `${name} is required`);
      }
      if (!['Y', 'N'].includes(newsletter_flag)) throw new Refusal(422, 'newsletter_flag must be Y or N');
      if (users.some((user) => user.email_addr.toLowerCase() === email_addr.toLowerCase())) {
        throw new Refusal(409, 'That email address is already registered');
      }
      const user = {
        user_id: users.length + 1,
        first_name,
        last_name,
        email_addr,
        is_active: 'Y',
        newsletter_flag,
        created_at: sqlDate(new Date()),
        wishlist_csv: '',
      };
      users.push(user);
      return user;
    },
  };
}
