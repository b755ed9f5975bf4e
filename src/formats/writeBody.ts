import { quote, ValueError } from '../errors/ValueError.js';
import { writeJson } from './json.js';
import type { Steps } from './slices.js';
import type { FieldStyles } from './styles.js';
import { bytesOf, isUpload, type StreamedBody, sizeOf, type Upload } from './upload.js';
import { isRow, scalarText } from './values.js';
import { writeForm, writeFormInSteps } from './writeForm.js';
import { writeJsonInSteps } from './writeJsonInSteps.js';
import { writeMultipart } from './writeMultipart.js';
import { soapMediaType, writeAhead, writeSoap, writeXml, type XmlLayout } from './writeXml.js';

export type BodyFormat = 'JSON' | 'FORM' | 'MULTIPART' | 'XML' | 'SOAP11' | 'SOAP12' | 'TEXT';

export interface XmlCall extends XmlLayout {
  /** The SOAP action. */
  action?: string;
  /** The content of the SOAP Header. */
  header?: unknown;
}

export interface EncodedBody {
  body: string | Uint8Array | StreamedBody;
  headers: Record<string, string>;
  /** Set if the body is a file, whose media type is known only once it starts to arrive. */
  upload?: Upload;
}

export function isXmlFormat(format: BodyFormat): boolean {
  return format === 'XML' || format === 'SOAP11' || format === 'SOAP12';
}

function jsonBody(body: string): EncodedBody {
  return { body, headers: { 'content-type': 'application/json' } };
}

function formBody(body: string): EncodedBody {
  return { body, headers: { 'content-type': 'application/x-www-form-urlencoded' } };
}

/** A request's body, with the headers that describe it. */
export function writeBody(value: unknown, format: BodyFormat, xml?: XmlCall, styles?: FieldStyles): EncodedBody {
  if (isUpload(value)) {
    const body = Object.assign(bytesOf(value), { measure: () => sizeOf(value) });
    return { body, headers: {}, upload: value };
  }
  if (format === 'JSON') return jsonBody(writeJson(value));
  if (format === 'TEXT') {
    const body = scalarText(value);
    if (body === undefined) throw new ValueError(`${quote(value)} cannot be written as text.`);
    return { body, headers: { 'content-type': 'text/plain; charset=utf-8' } };
  }
  if (format === 'FORM' || format === 'MULTIPART') {
    if (!isRow(value)) throw new ValueError(`a form is made of an object, not of ${quote(value)}.`);
    if (format === 'FORM') return formBody(writeForm(value, styles));
    const { body, contentType } = writeMultipart(value, styles);
    return { body, headers: { 'content-type': contentType } };
  }
  if (!xml) throw new TypeError(`A ${format} body needs the option xml: { element }.`);
  if (format === 'XML')
    return { body: writeXml(value, xml), headers: { 'content-type': 'application/xml; charset=utf-8' } };
  const action = `"${(xml.action ?? '').replace(/^"|"$/g, '').replace(/["\\]|[^ -~]+/g, encodeURIComponent)}"`;
  const type = soapMediaType(format);
  const headers: EncodedBody['headers'] =
    format === 'SOAP11'
      ? { 'content-type': type, soapaction: action }
      : { 'content-type': xml.action ? `${type}; action=${action}` : type };
  return { body: writeSoap(value, xml, format, xml.header), headers };
}

/** `writeBody` for a value that may be large. */
export function* writeBodyInSteps(
  value: unknown,
  format: BodyFormat,
  xml?: XmlCall,
  styles?: FieldStyles,
): Steps<EncodedBody> {
  if (format === 'JSON' && !isUpload(value)) return jsonBody(yield* writeJsonInSteps(value));
  if (format === 'FORM' && isRow(value) && !isUpload(value)) return formBody(yield* writeFormInSteps(value, styles));
  const isOneElement = xml && !xml.bare && isXmlFormat(format);
  return writeBody(isOneElement ? yield* writeAhead(value, xml) : value, format, xml, styles);
}
