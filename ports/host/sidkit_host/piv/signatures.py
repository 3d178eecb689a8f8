"""What PIV adds to a CMS signature (SP 800-76-2, 9.3): its identifiers, and the signer's name."""

from asn1crypto import x509

from ..pki import signatures
from ..pki.algorithms import PIV
from ..pki.certificates import Certificate, parsing

CHUID_CONTENT, BIOMETRIC_CONTENT = "2.16.840.1.101.3.6.1", "2.16.840.1.101.3.6.2"
SIGNER_NAME, FASCN, ENTRY_UUID = "2.16.840.1.101.3.6.5", "2.16.840.1.101.3.6.6", "1.3.6.1.1.16.4"


class Signature(signatures.Signature):
    policy = PIV

    def names(self, certificate: Certificate) -> bool:
        """Say whether the pivSigner-DN attribute is this certificate's subject."""
        with parsing("signature block"):
            name = self.attributes.get(SIGNER_NAME)
            return name is not None and bool(x509.Name.load(name.dump()) == certificate.subject)


class Signer(signatures.Signer):
    policy = PIV

    def own_attributes(self) -> dict[str, object]:
        return {SIGNER_NAME: self.certificate.subject}
