import { text } from 'node:stream/consumers';
import { SaxesParser } from 'saxes';
import { Refusal } from './legacy-server.mjs';

const ENVELOPE = 'http://schemas.xmlsoap.org/soap/envelope/';
const NAMESPACE = 'urn:shop:inventory';

export const escapeXml = (value) => String(value).replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);

function envelope(status, content) {
  const body = `<soap:Envelope xmlns:soap="${ENVELOPE}"><soap:Body>${content}</soap:Body></soap:Envelope>`;
  return { status, type: 'text/xml; charset=utf-8', body };
}

/** The element in the SOAP Body, and the texts of its children by name. */
function readCall(xml) {
  const parser = new SaxesParser({ xmlns: true });
  const call = { name: undefined, values: new Map() };
  let content = '';
  parser.on('opentag', ({ uri, local }) => {
    if (uri === NAMESPACE) call.name ??= local;
    content = '';
  });
  parser.on('text', (part) => {
    content += part;
  });
  parser.on('closetag', ({ local }) => call.values.set(local, [...(call.values.get(local) ?? []), content]));
  parser.on('error', () => {
    throw new Refusal(400, 'The body is not XML');
  });
  parser.write(xml).close();
  return call;
}

/** Answers SOAP 1.1 from `{ Operation: (values) => xml }`. A refusal becomes a Fault, with status 500. */
export async function answerSoap(operations, request) {
  try {
    const { name, values } = readCall(await text(request));
    if (!Object.hasOwn(operations, name)) throw new Refusal(400, `No such operation in ${NAMESPACE}`);
    if (request.headers.soapaction !== `"${NAMESPACE}#${name}"`) throw new Refusal(400, 'Wrong SOAPAction');
    return envelope(200, `<${name}Response xmlns="${NAMESPACE}">${operations[name](values)}</${name}Response>`);
  } catch (error) {
    const code = `<faultcode>soap:${error instanceof Refusal ? 'Client' : 'Server'}</faultcode>`;
    return envelope(500, `<soap:Fault>${code}<faultstring>${escapeXml(error.message)}</faultstring></soap:Fault>`);
  }
}
