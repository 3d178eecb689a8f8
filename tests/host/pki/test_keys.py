import subprocess

import pytest
from asn1crypto import keys
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec

from sidkit_host.pki.keys import load_key
from support.needs import program


def openssl(line, folder, data=b""):
    command = [program("openssl"), *line.split()]
    return subprocess.run(command, cwd=folder, input=data, capture_output=True, check=True).stdout


def spelt_out(curve, folder):
    openssl(f"ecparam -genkey -name {curve} -param_enc explicit -out key", folder)
    return keys.PublicKeyInfo.load(openssl("pkey -in key -pubout -outform DER", folder))


@pytest.mark.parametrize("curve", ["secp224r1", "brainpoolP224r1", "brainpoolP320r1", "secp521r1"])
def test_openssl_s_signature_verifies_on_a_curve_that_is_spelt_out(curve, tmp_path):
    key = load_key(spelt_out(curve, tmp_path))
    for hashing in (hashes.SHA1(), hashes.SHA256(), hashes.SHA512()):
        signature = openssl(f"dgst -{hashing.name} -sign key", tmp_path, b"signed")
        key.verify(signature, b"signed", ec.ECDSA(hashing))
        for wrong in (
            (signature, b"Signed"),
            (bytes.fromhex("3006020100020100"), b"signed"),
            (b"", b"signed"),
        ):
            with pytest.raises(InvalidSignature):
                key.verify(*wrong, ec.ECDSA(hashing))


def test_a_known_curve_with_another_generator_is_refused(tmp_path):
    info = spelt_out("brainpoolP256r1", tmp_path)
    info["algorithm"]["parameters"].chosen["base"] = bytes(info["public_key"])
    with pytest.raises(UnsupportedAlgorithm):
        load_key(keys.PublicKeyInfo.load(info.dump(force=True)))
