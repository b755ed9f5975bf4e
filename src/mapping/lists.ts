import { childNames } from '../formats/element.js';
import { isRow, type Row } from '../formats/values.js';
import { looseName } from './names.js';

function hasKeyAmong(value: unknown, looseKeys: ReadonlySet<string>): boolean {
  return isRow(value) && Object.keys(value).some((key) => looseKeys.has(looseName(key)));
}

/** Whether an XML element with one kind of child wraps the items, or is itself the only item. */
function isWrapper(element: Row, child: string, itemKeys: ReadonlySet<string> | undefined): boolean {
  const content = element[child];
  if (itemKeys === undefined) return Array.isArray(content) || isRow(content) || Object.keys(element).length === 1;
  const first = Array.isArray(content) ? content[0] : content;
  if (itemKeys.has(looseName(child))) return false;
  return hasKeyAmong(first, itemKeys) || !hasKeyAmong(element, itemKeys);
}

/**
 * A value as the items of a list: one value is a list of one, and an XML wrapper element gives its children.
 * `itemKeys` are the loose names that an item would have, where items are objects.
 */
export function itemsOf(value: unknown, itemKeys?: ReadonlySet<string>): unknown[] {
  if (Array.isArray(value)) return value;
  const children = childNames(value);
  if (children === undefined) return [value];
  const element = value as Row;
  const [child] = children;
  if (child === undefined) {
    const isItem = Object.hasOwn(element, 'value') || (itemKeys !== undefined && hasKeyAmong(element, itemKeys));
    return isItem ? [element] : [];
  }
  if (children.length > 1 || !isWrapper(element, child, itemKeys)) return [element];
  const content = element[child];
  if (Array.isArray(content)) return content;
  // Services nest wrappers: <GetOrdersResult><Orders><Order/></Orders></GetOrdersResult>.
  return itemKeys && isRow(content) ? itemsOf(content, itemKeys) : [content];
}
