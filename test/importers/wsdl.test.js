import { expect, test } from 'vitest';
import { respond } from '../support/service.js';
import { importAndServe } from './imported.js';

const XS = 'xmlns:x="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:stock" xmlns:d="urn:data"';
const wsdl = (soap, style, types, input, output, header = '') => `<?xml version="1.0"?>
<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:s="http://schemas.xmlsoap.org/wsdl/${soap}/" ${XS} targetNamespace="urn:stock">
  <types>${types}</types><message name="In">${input}</message><message name="Out">${output}</message>
  <portType name="P"><operation name="Reserve"><input message="t:In"/><output message="t:Out"/></operation></portType>
  <binding name="B" type="t:P"><s:binding style="${style}"/><operation name="Reserve"><s:operation soapAction="urn:go"/>
    <input><s:body use="literal" namespace="urn:rpc"/>${header}</input><output><s:body use="literal"/></output></operation></binding>
</definitions>`;
const answer = (content) => () =>
  respond(
    200,
    `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body>${content}</e:Body></e:Envelope>`,
    {
      'content-type': 'text/xml',
    },
  );

test('document/literal: an imported schema, two namespaces, wrapped lists, attributes and a header', async () => {
  const types = `<x:schema targetNamespace="urn:stock" elementFormDefault="qualified"><x:import namespace="urn:data" schemaLocation="data.xsd"/>
    <x:element name="Token" type="x:string"/>
    <x:element name="Reserve"><x:complexType><x:sequence><x:element name="Lines" type="d:ArrayOfLine"/></x:sequence></x:complexType></x:element>
    <x:element name="Reply"><x:complexType><x:sequence><x:element name="Result" type="d:ArrayOfLine"/></x:sequence></x:complexType></x:element>
  </x:schema>`;
  const data = `<x:schema ${XS} targetNamespace="urn:data" elementFormDefault="qualified">
    <x:complexType name="ArrayOfLine"><x:sequence><x:element name="Line" type="d:Line" maxOccurs="unbounded"/></x:sequence></x:complexType>
    <x:complexType name="Base"><x:sequence><x:element name="Count" type="x:long"/></x:sequence><x:attribute name="sku" type="x:string"/></x:complexType>
    <x:complexType name="Line"><x:complexContent><x:extension base="d:Base"><x:sequence><x:element name="Unit" minOccurs="0">
      <x:simpleType><x:restriction base="x:string"><x:enumeration value="box"/></x:restriction></x:simpleType>
    </x:element></x:sequence></x:extension></x:complexContent></x:complexType></x:schema>`;
  const input = '<part name="p" element="t:Reserve"/><part name="h" element="t:Token"/>';
  const header = '<s:header message="t:In" part="h" use="literal"/>';
  const gateway = await importAndServe(
    {
      'a.wsdl': wsdl('soap', 'document', types, input, '<part name="p" element="t:Reply"/>', header),
      'data.xsd': data,
    },
    answer('<Reply><Result><Line sku="007"><Count>2</Count><Unit>box</Unit></Line></Result></Reply>'),
  );
  expect(
    await gateway.data(
      'mutation { reserve(token: "k", input: { lines: [{ unit: BOX, count: 2, sku: "a<" }] }) { sku count unit } }',
    ),
  ).toEqual({
    reserve: [{ sku: '007', count: '2', unit: 'BOX' }],
  });
  expect(gateway.calls[0].headers.soapaction).toBe('"urn:go"');
  expect(gateway.calls[0].text.replaceAll(' xmlns:n="urn:data"', '')).toContain(
    '<soap:Header><Token xmlns="urn:stock">k</Token></soap:Header><soap:Body><Reserve xmlns="urn:stock"><Lines>' +
      '<n:Line sku="a&lt;"><n:Count>2</n:Count><n:Unit>box</n:Unit></n:Line></Lines></Reserve>',
  );
});

test('rpc over SOAP 1.2: the parts are unqualified children of the operation', async () => {
  const input = '<part name="itemCode" type="x:string"/><part name="count" type="x:int"/>';
  const { data, calls } = await importAndServe(
    { 'a.wsdl': wsdl('soap12', 'rpc', '', input, '<part name="left" type="x:int"/>') },
    answer('<ReserveResponse><left>5</left></ReserveResponse>'),
  );
  expect(await data('mutation { reserve(input: { itemCode: "a", count: 1 }) }')).toEqual({ reserve: 5 });
  expect(calls[0].headers['content-type']).toBe('application/soap+xml; charset=utf-8; action="urn:go"');
  expect(calls[0].text).toContain('<m:Reserve xmlns:m="urn:rpc"><itemCode>a</itemCode><count>1</count></m:Reserve>');
});
