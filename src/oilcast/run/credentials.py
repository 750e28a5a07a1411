"""The TLS key and certificate that keep other users out of a run's Dask cluster."""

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
from oilcast.common.privacy import make_private
from oilcast.config.cluster import Tls

_CLOCK_ALLOWANCE = dt.timedelta(days=1)  # A node's clock may be behind this machine's.
_VALIDITY = dt.timedelta(days=365)  # longer than any run
_OWNER_READ_WRITE = stat.S_IRUSR | stat.S_IWUSR


@contextmanager
def temporary_credentials(parent: Path) -> Iterator[Tls]:
    """Yield the paths of a new TLS key and self-signed certificate.

    They are written to a private folder under `parent`, which is deleted when the block ends.
    Raises InputError if the file system does not keep that folder private.
    """
    parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=parent, ignore_cleanup_errors=True) as name:
        folder = Path(name).absolute()
        if not make_private(folder):
            raise InputError(
                f"{parent}: this file system cannot keep the run's key private; "
                "give certificates of your own under cluster.tls"
            )
        key_file = folder / "key.pem"
        certificate_file = folder / "cert.pem"
        key_pem, certificate_pem = _generate_key_and_certificate()
        _write_private_file(key_file, key_pem)
        _write_private_file(certificate_file, certificate_pem)
        # A self-signed certificate is its own authority.
        yield Tls(ca_file=certificate_file, cert=certificate_file, key=key_file)


def _generate_key_and_certificate() -> tuple[bytes, bytes]:
    """Return a new elliptic-curve private key and its self-signed certificate, both as PEM."""
    key = ec.generate_private_key(ec.SECP256R1())
    now = dt.datetime.now(dt.UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "oilcast")])
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - _CLOCK_ALLOWANCE)
        .not_valid_after(now + _VALIDITY)
        .sign(key, hashes.SHA256())
    )
    key_pem = key.private_bytes(
        encoding=serialization.Encoding.PEM,
        format=serialization.PrivateFormat.PKCS8,
        encryption_algorithm=serialization.NoEncryption(),
    )
    return key_pem, certificate.public_bytes(serialization.Encoding.PEM)


def _write_private_file(path: Path, content: bytes) -> None:
    """Create a file that only its owner can read at any moment. It must not exist yet."""
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, _OWNER_READ_WRITE)
    with open(descriptor, "wb") as file:
        file.write(content)
