import selfsigned from 'selfsigned';

/** A certificate for 127.0.0.1 that is its own authority. */
export async function makeCertificate() {
  const extensions = [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }];
  const options = { keyType: 'ec', algorithm: 'sha256', extensions };
  const { cert, private: key } = await selfsigned.generate([{ name: 'commonName', value: 'test server' }], options);
  return { ca: cert, cert, key };
}
