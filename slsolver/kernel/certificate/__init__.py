"""Reading a certificate, which is untrusted JSON. docs/certificates.md specifies it."""
