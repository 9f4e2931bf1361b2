"""OpenSSL's single operations, through the cryptography package, as a benchmark worker."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.serialization import load_pem_private_key

from workers import serve

task, message_path, _, key_path = sys.argv[1:]
message, key = Path(message_path).read_bytes(), load_pem_private_key(Path(key_path).read_bytes(), None)

if isinstance(key, ec.EllipticCurvePrivateKey):
    ecdsa = ec.ECDSA({256: hashes.SHA256(), 384: hashes.SHA384(), 521: hashes.SHA512()}[key.key_size])
    tasks: dict[str, Callable[[], object]] = {
        "raw-sign": partial(key.sign, message, ecdsa),
        "raw-verify": partial(key.public_key().verify, key.sign(message, ecdsa), message, ecdsa),
    }
else:
    assert isinstance(key, rsa.RSAPrivateKey)
    scheme, oaep = (padding.PKCS1v15(), hashes.SHA256()), padding.OAEP(padding.MGF1(hashes.SHA1()), hashes.SHA1(), None)
    tasks = {
        "raw-sign": partial(key.sign, message, *scheme),
        "raw-verify": partial(key.public_key().verify, key.sign(message, *scheme), message, *scheme),
        "raw-decrypt": partial(key.decrypt, key.public_key().encrypt(message, oaep), oaep),
    }
serve(tasks[task])
