import { namesAnId } from '../naming.js';
import { type ObjectShape, type Property, type Shape, scalar, unknown } from '../Service.js';
import { childOf, childrenOf, type Declarations, documentationOf, type Element, qualify } from './elements.js';

const BUILT_IN = /XMLSchema$|soap[/-]encoding\/?$/;
const SCALARS: [RegExp, string][] = [
  [/^(?:int|short|byte|unsignedShort|unsignedByte)$/, 'Int'],
  [/^(?:long|unsignedLong|unsignedInt)$|[iI]nteger$/, 'BigInt'],
  [/^(?:float|double)$/, 'Float'],
  [/^decimal$/, 'Decimal'],
  [/^boolean$/, 'Boolean'],
  [/^dateTime$/, 'DateTime'],
  [/^date$/, 'Date'],
];

/** A value's shape. One that only wraps a repeated element is a list, whose items are sent under `item`. */
interface Content {
  shape: Shape;
  item?: string[];
}

const repeats = ({ attributes: { maxOccurs = '1' } }: Element): boolean => maxOccurs !== '1' && maxOccurs !== '0';

/** Reads XML Schema. `usual` is the namespace of an element that is written without one. */
export class XsdShapes {
  readonly #declarations: Declarations;
  readonly #usual: string;
  readonly #contents = new Map<Element, Content>();

  constructor(declarations: Declarations, usual: string) {
    this.#declarations = declarations;
    this.#usual = usual;
  }

  /** An element, an attribute or a message's part, as a property of what holds it. */
  propertyOf(written: Element, owner: string, optional = false, many = repeats(written)): Property {
    const isPart = written.name === 'part';
    const declared = this.#declarations.find(written, isPart ? 'element' : 'ref', isPart ? 'element' : written.name);
    const { attributes, home } = declared ?? written;
    const key = attributes.name ?? qualify(written, attributes.ref ?? '')[1];
    const { shape, item = [] } = this.contentOf(declared ?? written, `${owner} ${key}`);
    const isQualified =
      declared || (!isPart && (attributes.form ?? home.attributes.elementFormDefault) === 'qualified');
    const namespace = isQualified ? (home.attributes.targetNamespace ?? '') : '';
    const isAttribute = written.name === 'attribute';
    const isNeeded = isAttribute ? written.attributes.use === 'required' : written.attributes.minOccurs !== '0';
    const own = shape.kind === 'scalar' && shape.name === 'String' && namesAnId(key) ? scalar('ID') : shape;
    const inner = many && item.length > 0 ? unknown('it is a list of lists') : own;
    return {
      key,
      shape: many ? { kind: 'list', item: inner, hasNulls: attributes.nillable === 'true' } : own,
      required: isNeeded && !optional && !isPart && attributes.nillable !== 'true',
      description: documentationOf(declared ?? written),
      sendAs: [
        isAttribute ? `@${key}` : namespace === this.#usual ? key : `{${namespace}}${key}`,
        ...(many ? [] : item),
      ],
    };
  }

  /** What an element holds, by its `type` or by the type written inside it. */
  contentOf(element: Element, hint: string, attribute = 'type'): Content {
    const written = element.attributes[attribute];
    const [namespace, local] = qualify(element, written ?? '');
    if (written !== undefined && BUILT_IN.test(namespace)) {
      if (/^(?:anyType|Array|Struct)$/.test(local)) return { shape: unknown('it may hold anything') };
      return { shape: scalar(SCALARS.find(([pattern]) => pattern.test(local))?.[1] ?? 'String') };
    }
    const type =
      this.#declarations.find(element, attribute, 'complexType', 'simpleType') ??
      childOf(element, 'complexType', 'simpleType');
    if (!type)
      return { shape: element.name === 'attribute' ? scalar('String') : unknown('its type is not in the document') };
    const isTopLevel = element.home.children.includes(element);
    return (
      this.#contents.get(type) ??
      this.#read(type, type.attributes.name ?? (isTopLevel ? (element.attributes.name as string) : hint))
    );
  }

  #read(type: Element, name: string): Content {
    const shape: ObjectShape = { kind: 'object', name, description: documentationOf(type), properties: [] };
    const content: Content = { shape: type.name === 'simpleType' ? scalar('String') : shape };
    this.#contents.set(type, content);
    if (type.name === 'simpleType') return Object.assign(content, this.#simple(type, name));

    const restriction = childOf(childOf(type, 'complexContent'), 'restriction');
    const encoded = childrenOf(restriction, 'attribute').find(({ attributes }) => attributes.arrayType);
    if (encoded && !childOf(restriction, 'sequence')) {
      const attributes = { type: encoded.attributes.arrayType?.replace(/\[.*/, '') };
      const { shape: item } = this.contentOf({ ...encoded, attributes }, name);
      return Object.assign(content, { shape: { kind: 'list', item }, item: ['item'] });
    }
    shape.properties.push(...this.#propertiesOf(type, name, false, false, new Set()));
    const [only] = shape.properties.length === 1 ? shape.properties : [];
    const isWrapper = only?.shape.kind === 'list' && only.sendAs?.length === 1;
    return isWrapper ? Object.assign(content, { shape: only.shape, item: only.sendAs }) : content;
  }

  #simple(type: Element, name: string): Content {
    const restriction = childOf(type, 'restriction');
    if (!restriction) return { shape: scalar('String') };
    const { shape } = this.contentOf(restriction, name, 'base');
    const values = [...new Set(childrenOf(restriction, 'enumeration').map(({ attributes }) => attributes.value ?? ''))];
    const isText = shape.kind === 'enum' || (shape.kind === 'scalar' && shape.name === 'String');
    return {
      shape: values.length > 0 && isText ? { kind: 'enum', name, description: documentationOf(type), values } : shape,
    };
  }

  /** In the order in which they must be sent. */
  #propertiesOf(
    parent: Element | undefined,
    owner: string,
    optional: boolean,
    many: boolean,
    open: Set<Element>,
  ): Property[] {
    if (!parent || open.has(parent)) return [];
    const within = new Set(open).add(parent);
    const found = parent.children.flatMap((child): Property[] => {
      const isOptional = optional || child.name === 'choice' || child.attributes.minOccurs === '0';
      const below = (element: Element | undefined): Property[] =>
        this.#propertiesOf(element, owner, isOptional, many || repeats(child), within);
      switch (child.name) {
        case 'element':
          return [this.propertyOf(child, owner, optional, many || repeats(child))];
        case 'attribute':
          return child.attributes.arrayType ? [] : [this.propertyOf(child, owner)];
        case 'group':
        case 'attributeGroup':
          return below(this.#declarations.find(child, 'ref', child.name));
        case 'extension':
        case 'restriction': {
          const base = this.#declarations.find(child, 'base', 'complexType');
          if (parent.name !== 'simpleContent' || base)
            return [
              ...(child.name === 'extension' || parent.name === 'simpleContent' ? below(base) : []),
              ...below(child),
            ];
          const { shape } = this.contentOf(child, owner, 'base');
          return [{ key: 'value', shape, required: false, sendAs: ['_text'] }, ...below(child)];
        }
        default:
          return child.name === 'annotation' ? [] : below(child);
      }
    });
    // The branches of a choice often repeat an element.
    return [...new Map(found.map((property) => [property.key, property])).values()];
  }
}
