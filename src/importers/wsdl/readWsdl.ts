import { ValueError } from '../../errors/ValueError.js';
import { type DocumentReader, shownPlace } from '../readDocument.js';
import {
  type Operation,
  type Parameter,
  type Property,
  type Service,
  type Shape,
  scalar,
  type Warn,
} from '../Service.js';
import { childOf, childrenOf, Declarations, documentationOf, type Element } from './elements.js';
import { XsdShapes } from './XsdShapes.js';

const SOAP = /\/wsdl\/soap(?:12)?\/?$/;

interface Port {
  binding: Element;
  soap: Element;
  portType: Element;
  address?: URL;
}

interface Reading {
  declarations: Declarations;
  shapes: XsdShapes;
  /** The namespace that every element of every message is in, or "". */
  usual: string;
  warn: Warn;
}

const soapChild = (element: Element | undefined, name: string): Element | undefined =>
  childrenOf(element, name).find(({ namespace }) => SOAP.test(namespace));
const isSoap12 = ({ soap }: Port): boolean => soap.namespace.includes('soap12');

/** One port for each set of operations. Of SOAP 1.1 and 1.2, servers that offer both take the first more readily. */
function portsOf(declarations: Declarations): Port[] {
  const ports = declarations.all.flatMap((each) => (each.name === 'service' ? childrenOf(each, 'port') : []));
  const found = declarations.all.flatMap((binding): Port[] => {
    const [soap, portType] = [soapChild(binding, 'binding'), declarations.find(binding, 'type', 'portType')];
    const port = ports.find((each) => declarations.find(each, 'binding', 'binding') === binding);
    const location = soapChild(port, 'address')?.attributes.location?.trim() ?? '';
    const address = /^https?:/i.test(location) && URL.canParse(location) ? new URL(location) : undefined;
    return binding.name === 'binding' && soap && portType ? [{ binding, soap, portType, address }] : [];
  });
  return found
    .toSorted((a, b) => Number(isSoap12(a)) - Number(isSoap12(b)))
    .filter((port, index, all) => all.findIndex(({ portType }) => portType === port.portType) === index);
}

const styleOf = (port: Port, bound?: Element): string =>
  soapChild(bound, 'operation')?.attributes.style ?? port.soap.attributes.style ?? 'document';

function usualNamespace({ all }: Declarations, ports: readonly Port[]): string {
  const schemas = [...new Set(all.map(({ home }) => home))].filter(({ name }) => name === 'schema');
  const isRpc = ports.some((port) =>
    childrenOf(port.binding, 'operation').some((bound) => styleOf(port, bound) === 'rpc'),
  );
  const namespaces = new Set(
    all
      .flatMap((message) => childrenOf(message, 'part'))
      .flatMap((part) => {
        const element = all.find(
          (each) => each.name === 'element' && each.attributes.name === part.attributes.element?.split(':').at(-1),
        );
        return element?.home.attributes.targetNamespace ?? [];
      }),
  );
  const isQualified = schemas.every(({ attributes }) => attributes.elementFormDefault === 'qualified');
  return !isRpc && isQualified && namespaces.size === 1 ? ([...namespaces][0] as string) : '';
}

/** The parts of a message that go in the SOAP Body. */
function partsOf(abstract: Element | undefined, bound: Element | undefined, { declarations }: Reading): Element[] {
  const listed = soapChild(bound, 'body')?.attributes.parts?.split(/\s+/);
  const message = declarations.find(abstract, 'message', 'message');
  const inHeader = childrenOf(bound, 'header').filter(
    (each) => declarations.find(each, 'message', 'message') === message,
  );
  return childrenOf(message, 'part').filter(
    ({ attributes: { name = '' } }) =>
      listed?.includes(name) ?? !inHeader.some(({ attributes }) => attributes.part === name),
  );
}

/** What the element in the Body holds: in rpc style the parts, and in document style the content of the only part. */
function contentOf(parts: readonly Element[], isRpc: boolean, name: string, { declarations, shapes }: Reading): Shape {
  const element = isRpc ? undefined : declarations.find(parts[0], 'element', 'element');
  if (!element) return { kind: 'object', name, properties: parts.map((part) => shapes.propertyOf(part, name)) };
  const { shape, item } = shapes.contentOf(element, name);
  if (!item) return shape;
  const key = (item[0] as string).replace(/^\{.*\}/, '');
  return {
    kind: 'object',
    name: element.attributes.name as string,
    properties: [{ key, shape, required: false, sendAs: item }],
  };
}

function resultOf(content: Shape): Pick<Operation, 'result' | 'select'> {
  if (content.kind !== 'object' || content.properties.length > 1) return { result: content };
  const [only] = content.properties;
  return only ? { result: only.shape, select: ['body', only.key] } : { result: scalar('Boolean'), select: true };
}

function headersOf(input: Element | undefined, name: string, { declarations, shapes, warn }: Reading): Parameter[] {
  return childrenOf(input, 'header').flatMap((header) => {
    const parts = childrenOf(declarations.find(header, 'message', 'message'), 'part');
    const part = parts.find(({ attributes }) => attributes.name === header.attributes.part);
    const property: Property | undefined = part && shapes.propertyOf(part, name);
    if (property && /^[A-Za-z_]\w*$/.test(property.key)) return { ...property, in: 'soapHeader' as const };
    warn(`${name}: the SOAP header "${header.attributes.part}" has no argument.`);
    return [];
  });
}

function readOperation(port: Port, bound: Element, reading: Reading): Omit<Operation, 'path'> {
  const { declarations, usual, warn } = reading;
  const name = bound.attributes.name ?? 'operation';
  const abstract = childrenOf(port.portType, 'operation').find(({ attributes }) => attributes.name === name);
  const [isRpc, input] = [styleOf(port, bound) === 'rpc', childOf(bound, 'input')];
  const parts = partsOf(childOf(abstract, 'input'), input, reading);
  const element = isRpc ? undefined : declarations.find(parts[0], 'element', 'element');
  if (!isRpc && parts.length !== 1)
    warn(`${name} has ${parts.length} parts in its Body, and Trestle sends one element.`);
  if (soapChild(input, 'body')?.attributes.use === 'encoded')
    warn('The service uses SOAP encoding. Values are sent without xsi:type.');
  const shape = contentOf(parts, isRpc, name, reading);
  const isEmpty = shape.kind === 'object' && shape.properties.length === 0;
  const namespace = element
    ? element.home.attributes.targetNamespace
    : (soapChild(input, 'body')?.attributes.namespace ?? bound.home.attributes.targetNamespace);
  return {
    name,
    description: documentationOf(abstract),
    method: 'POST',
    parameters: headersOf(input, name, reading),
    body: isEmpty ? undefined : { shape, required: true, format: isSoap12(port) ? 'SOAP12' : 'SOAP11' },
    xml: {
      element: element?.attributes.name ?? name,
      namespace,
      action: soapChild(bound, 'operation')?.attributes.soapAction || undefined,
      qualified: usual === '' && namespace ? false : undefined,
    },
    ...resultOf(
      contentOf(
        partsOf(childOf(abstract, 'output'), childOf(bound, 'output'), reading),
        isRpc,
        `${name} result`,
        reading,
      ),
    ),
  };
}

/** Reads WSDL 1.1, in the document and rpc styles. */
export async function readWsdl(from: URL, read: DocumentReader, warn: Warn): Promise<Service> {
  const declarations = new Declarations();
  await declarations.load(from, read, warn);
  const ports = portsOf(declarations);
  const [first] = ports;
  if (!first) throw new ValueError(`${shownPlace(from)} has no SOAP binding of WSDL 1.1.`);
  const usual = usualNamespace(declarations, ports);
  const reading = { declarations, usual, warn, shapes: new XsdShapes(declarations, usual) };
  const isOneAddress = ports.every(({ address }) => address?.href === first.address?.href);
  if (ports.some(({ address }) => address?.origin !== first.address?.origin))
    warn('The ports are on several hosts. Give each host a source of its own.');
  const pathOf = ({ address }: Port): string => (address?.pathname ?? '') + (address?.search ?? '');
  return {
    baseUrl: first.address && first.address.origin + (isOneAddress ? pathOf(first) : ''),
    format: isSoap12(first) ? 'SOAP12' : 'SOAP11',
    credentials: [],
    operations: ports.flatMap((port) =>
      childrenOf(port.binding, 'operation').map((bound) => ({
        ...readOperation(port, bound, reading),
        path: isOneAddress ? '' : pathOf(port),
      })),
    ),
  };
}
