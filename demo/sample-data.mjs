// Every row is computed from its number, so the services agree with each other and every run has the same data.

export const USER_COUNT = 20;
export const PRODUCT_COUNT = 60;

/** `[make(1), ..., make(count)]` */
export const generate = (count, make) => Array.from({ length: count }, (_, index) => make(index + 1));

/** Any whole number names a product: they wrap around. */
export const productNumber = (n) => ((n - 1) % PRODUCT_COUNT) + 1;
export const productCode = (n) => `P${String(productNumber(n)).padStart(3, '0')}`;
export const priceInCents = (n) => 500 + ((productNumber(n) * 1735) % 9500);

export const dayOf2024 = (day) => new Date(Date.UTC(2024, 0, day, 9, 30));

/** `2024-03-01 09:30:00` */
export const sqlDate = (date) => date.toISOString().slice(0, 19).replace('T', ' ');
