"""The certificate that closes a run's cluster to everyone else."""

import datetime as dt
import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from oilcast.common.errors import InputError
from oilcast.config.cluster import Tls


def _key_and_certificate() -> tuple[bytes, bytes]:
    key, now = ec.generate_private_key(ec.SECP256R1()), dt.datetime.now(dt.UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "oilcast")])
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - dt.timedelta(days=1))  # A node's clock may be behind.
        .not_valid_after(now + dt.timedelta(days=365))
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return secret, certificate.public_bytes(pem)


@contextmanager
def credentials(parent: Path) -> Iterator[Tls]:
    """A new key and certificate, in a private folder under `parent` that goes when they do."""
    parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=parent, ignore_cleanup_errors=True) as name:
        folder = Path(name).absolute()
        if stat.S_IMODE(folder.stat().st_mode) & 0o077:
            raise InputError(
                f"{parent}: this file system cannot keep the run's key private; "
                "give certificates of your own under cluster.tls"
            )
        files = folder / "key.pem", folder / "cert.pem"
        for path, content in zip(files, _key_and_certificate(), strict=True):
            with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
                file.write(content)
        yield Tls(ca_file=files[1], cert=files[1], key=files[0])
