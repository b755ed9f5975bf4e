import { ValueError } from '../errors/ValueError.js';
import { type ElementTypes, keepAttributes, keepTypes, markElement, ONLY_TEXT } from './element.js';
import { mixedText } from './mixedText.js';
import { tooDeep } from './nesting.js';
import { mapInSteps, type Steps } from './slices.js';
import { joinParts, messageParts } from './soapParts.js';
import { type Row, setKey } from './values.js';
import type { XmlNode } from './XmlNode.js';
import { parseXml } from './xmlTree.js';

export const SOAP_NAMESPACES = {
  SOAP11: 'http://schemas.xmlsoap.org/soap/envelope/',
  SOAP12: 'http://www.w3.org/2003/05/soap-envelope',
};

export type SoapVersion = keyof typeof SOAP_NAMESPACES;

export interface XmlDocument {
  /** The content of the root element, or of the first element in a SOAP Body. */
  body: unknown;
  /** That element's name. */
  element: string;
  namespace?: string;
  soap?: SoapVersion;
  /** The blocks of a SOAP Header, by name. */
  soapHeader?: Row;
  /** The code and reason of a SOAP Fault. */
  fault?: string;
}

const attribute = (node: XmlNode, name: string): string | undefined =>
  node.attributes?.find(([key]) => key === name)?.[1];
const child = (node: XmlNode | undefined, name: string): XmlNode | undefined =>
  node?.children?.find((each) => each.name === name);

/** Text that starts on a line of its own has been indented by whoever printed it. */
function textOf(node: XmlNode): string {
  const text = mixedText(node);
  if (text === '' || text.charCodeAt(0) > 0x20) return text;
  const isIndented = !node.verbatim && /^[ \t]*\n/.test(text) && attribute(node, 'space') !== 'preserve';
  return isIndented ? text.trim() : text;
}

const isLooselyType = ({ name }: XmlNode): boolean => name !== 'type' && /^_*type_*$/i.test(name);

/** Puts each child under its name, and namesakes in a list. Gives the distinct names. */
function addChildren(row: Row, children: readonly XmlNode[], readChild: (child: XmlNode) => unknown): string[] {
  const names: string[] = [];
  // A child takes the key of an attribute with its name, and is no namesake of it.
  const displaced = Object.keys(row);
  const unclaimed = displaced.length > 0 ? new Set(displaced) : undefined;
  for (const each of children) {
    const { name } = each;
    const value = readChild(each);
    const claimsKey = unclaimed?.delete(name) || !Object.hasOwn(row, name);
    if (claimsKey) {
      names.push(name);
      setKey(row, name, value);
      continue;
    }
    // An element's own value is never a list.
    const earlier = row[name];
    if (Array.isArray(earlier)) earlier.push(value);
    else setKey(row, name, [earlier, value]);
  }
  return names;
}

function typesIn(node: XmlNode): ElementTypes {
  const own = node.type;
  const isUnderType = own !== undefined && attribute(node, 'type') === undefined;
  if (!node.hasTypedChild) return { own, isUnderType };
  const ofChildren = new Map<string, (string | undefined)[]>();
  for (const { name, type, hasOwnType } of node.children ?? []) {
    if (!ofChildren.has(name)) ofChildren.set(name, []);
    ofChildren.get(name)?.push(hasOwnType ? type : undefined);
  }
  return { own, isUnderType, ofChildren };
}

function toValue(node: XmlNode, readChild: (child: XmlNode) => unknown): unknown {
  if (node.nil) return null;
  const { attributes, children, type } = node;
  const text = textOf(node);
  if (!attributes && !children) return text;
  const row: Row = {};
  // A child named exactly `type` takes the key below. One named `Type` must not lose to it either.
  if (type !== undefined && children) row[children.some(isLooselyType) ? 'xsi:type' : 'type'] = type;
  for (const [name, value] of attributes ?? []) setKey(row, name, value);
  const hasText = children ? text.trim() !== '' : text !== '';
  if (hasText && !children && !node.hasOwnType && !Object.hasOwn(row, 'value')) {
    row.value = text;
    return markElement(row, ONLY_TEXT);
  }
  const losesKey = hasText || (attributes && children?.some(({ name }) => Object.hasOwn(row, name)));
  const ownAttributes = losesKey ? { ...row } : undefined;
  if (hasText) row.value = text;
  const names = children ? addChildren(row, children, readChild) : [];
  if (ownAttributes) keepAttributes(names, ownAttributes);
  if (type !== undefined || node.hasTypedChild) keepTypes(names, typesIn(node));
  return markElement(row, names);
}

function plainValue(node: XmlNode): unknown {
  return toValue(node, plainValue);
}

/** Reads a large element's children ahead of it, and gives what hands them to `toValue` in turn. */
function* readChildren(node: XmlNode, read: (child: XmlNode) => Steps<unknown>): Steps<() => unknown> {
  // Before the children's, which are parts of it.
  mixedText(node);
  const values = yield* mapInSteps(node.nil ? [] : (node.children ?? []), read, 16);
  let next = 0;
  return () => values[next++];
}

function* plainValueInSteps(node: XmlNode): Steps<unknown> {
  return toValue(node, node.isLarge ? yield* readChildren(node, plainValueInSteps) : plainValue);
}

const isId = (name: string): boolean => name === 'id' || name.endsWith(':id');

/** SOAP encoding writes a value once, with an id, and refers to it from each place where it belongs. */
function* resolvedValue(content: XmlNode, soapBody: XmlNode, elements: number, nesting: number): Steps<unknown> {
  const targets = new Map<string, XmlNode>();
  const collect = (node: XmlNode): void => {
    const id = node.attributes?.find(([name]) => isId(name))?.[1];
    if (id !== undefined && !targets.has(`#${id}`)) targets.set(`#${id}`, node);
    node.children?.forEach(collect);
  };
  for (const node of soapBody.children?.toReversed() ?? []) {
    collect(node);
    if (soapBody.isLarge) yield;
  }
  const open = new Set<XmlNode>();
  let budget = 100_000 + 20 * elements;
  function* read(written: XmlNode): Steps<unknown> {
    const href = written.children || written.text.trim() !== '' ? undefined : attribute(written, 'href');
    const target = href === undefined ? undefined : targets.get(href);
    const node = target ?? written;
    if (open.has(node)) return null; // A reference back to an ancestor.
    budget -= 1 + (target ? target.text.length >> 6 : 0);
    if (budget < 0) throw new ValueError('the references in the SOAP Body expand to too much content.');
    if (open.add(node).size > nesting) throw tooDeep(nesting);
    const attributes = target ? node.attributes?.filter(([name]) => !isId(name)) : node.attributes;
    // A small element may refer to much.
    const readChild = node.children ? yield* readChildren(node, read) : plainValue;
    const value = toValue({ ...node, attributes: attributes?.length ? attributes : undefined }, readChild);
    open.delete(node);
    return value;
  }
  return yield* read(content);
}

function describeFault(fault: XmlNode): string {
  const code = child(fault, 'faultcode') ?? child(child(fault, 'Code'), 'Value');
  const reason = child(fault, 'faultstring') ?? child(child(fault, 'Reason'), 'Text');
  return `SOAP Fault ${code?.text.trim() ?? ''}: ${reason?.text.trim() ?? ''}`;
}

function mayHaveReferences(text: string): boolean {
  return /(?:href|:ref)[\s=]/.test(text) && /\s(?:href|\w+:ref)\s*=/.test(text);
}

/** Reads XML or a SOAP envelope. Everything in it is text until a schema coerces it. */
export function* readXmlInSteps(text: string, nesting: number): Steps<XmlDocument> {
  const { root, elements } = yield* parseXml(text, nesting);
  const { namespace } = root;
  const soapBody = root.name === 'Envelope' && /soap/i.test(namespace ?? 'soap') ? child(root, 'Body') : undefined;
  if (!soapBody) return { body: yield* plainValueInSteps(root), element: root.name };
  const soap = namespace?.startsWith(SOAP_NAMESPACES.SOAP12) ? 'SOAP12' : 'SOAP11';
  const parts = messageParts(soapBody);
  const [content] = parts;
  const header = child(root, 'Header');
  const soapHeader = header?.children && (plainValue(header) as Row);
  if (!content) return { body: '', element: '', soap, soapHeader };
  const message = parts.length > 1 ? { name: '', text: '', children: parts, isLarge: soapBody.isLarge } : content;
  const value = mayHaveReferences(text)
    ? yield* resolvedValue(message, soapBody, elements, nesting)
    : yield* plainValueInSteps(message);
  return {
    body: parts.length > 1 ? joinParts(value as Row, content.name) : value,
    element: content.name,
    namespace: content.namespace,
    soap,
    soapHeader,
    fault: content.name === 'Fault' ? describeFault(content) : undefined,
  };
}
