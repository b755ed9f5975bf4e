// Habits: PascalCase, numbers as strings, day-first dates, and an envelope that reports failure with status 200.
import { commaList, Refusal } from '../legacy-server.mjs';
import { dayOf2024, generate, PRODUCT_COUNT, priceInCents, productCode, USER_COUNT } from '../sample-data.mjs';

const CATEGORIES = ['Kitchen', 'Garden', 'Office', 'Travel'];
const THINGS = [
  'Kettle',
  'Planter',
  'Lamp',
  'Flask',
  'Pan',
  'Trowel',
  'Tray',
  'Compass',
  'Jug',
  'Bench',
  'Pen',
  'Case',
];
const MATERIALS = ['Copper', 'Steel', 'Enamel', 'Brass', 'Tin'];

const envelope = (Result) => ({ Status: 'OK', Result });
const dayFirst = (date) => date.toISOString().slice(0, 10).split('-').reverse().join('/');

function generateProduct(n) {
  const name = `${MATERIALS[(n - 1) % MATERIALS.length]} ${THINGS[(n - 1) % THINGS.length]}`;
  return {
    ProductCode: productCode(n),
    Name: name,
    Description: `Sample product ${n}: ${name.toLowerCase()}.`,
    UnitPrice: (priceInCents(n) / 100).toFixed(2),
    Discontinued: n % 20 === 0 ? '1' : '0',
    CategoryId: String(((n - 1) % CATEGORIES.length) + 1),
  };
}

function generateReviews(product) {
  return generate((product + 2) % 4, (n) => ({
    ReviewId: String(product * 10 + n),
    ProductCode: productCode(product),
    UserId: String(((product + n * 3) % USER_COUNT) + 1),
    Stars: String(5 - ((product + n) % 3)),
    Text: `Sample review ${n} of ${productCode(product)}.`,
    PostedOn: dayFirst(dayOf2024(60 + product + n)),
  }));
}

function checkChanges({ Name, UnitPrice, Discontinued }) {
  if (Name !== undefined && !Name) throw new Refusal(422, 'A product must have a name');
  if (UnitPrice !== undefined && !/^\d{1,7}(\.\d\d?)?$/.test(UnitPrice)) {
    throw new Refusal(422, 'A price is from 0 to 9999999.99, with at most two decimals');
  }
  if (Discontinued === null) throw new Refusal(422, 'A product is either discontinued or not');
}

export function catalogRoutes() {
  const categories = CATEGORIES.map((Name, index) => ({ CategoryId: String(index + 1), Name }));
  const products = generate(PRODUCT_COUNT, generateProduct);
  const reviews = generate(PRODUCT_COUNT, generateReviews).flat();

  return {
    'GET /api/categories': () => envelope(categories),

    'GET /api/categories/lookup': ({ query }) => {
      const ids = commaList(query, 'ids');
      return envelope(categories.filter((category) => ids.includes(category.CategoryId)));
    },

    'GET /api/products': ({ query }) => {
      const category = query.get('category');
      const found = products.filter((product) => category === null || product.CategoryId === category);
      return envelope(found.slice(0, Number(query.get('max') ?? PRODUCT_COUNT)));
    },

    'GET /api/products/lookup': ({ query }) => {
      const codes = commaList(query, 'codes');
      return envelope(products.filter((product) => codes.includes(product.ProductCode)));
    },

    'PATCH /api/products/:code': ({ params, body }) => {
      const product = products.find(({ ProductCode }) => ProductCode === params.code);
      if (!product) throw new Refusal(404, 'No such product');
      checkChanges(body);
      if ('Name' in body) product.Name = body.Name;
      if ('Description' in body) product.Description = body.Description;
      if ('UnitPrice' in body) product.UnitPrice = Number(body.UnitPrice).toFixed(2);
      if ('Discontinued' in body) product.Discontinued = body.Discontinued ? '1' : '0';
      return envelope(product);
    },

    'PUT /api/products/:code/photo': ({ params, body }) => {
      if (!products.some(({ ProductCode }) => ProductCode === params.code)) throw new Refusal(404, 'No such product');
      return envelope({ Bytes: String(body.fileBytes ?? 0) });
    },

    'POST /api/reviews/search': ({ body }) => {
      if (!Array.isArray(body.ProductCodes)) return { Status: 'ERROR', Message: 'ProductCodes must be a list' };
      return envelope(reviews.filter((review) => body.ProductCodes.includes(review.ProductCode)));
    },
  };
}
