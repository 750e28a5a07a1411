"""An office network on loopback: hosts that never answer or only trickle, and a proxy."""

import datetime as dt
import ipaddress
import socket
import ssl
import threading
from contextlib import ExitStack, contextmanager, suppress
from socketserver import StreamRequestHandler, ThreadingTCPServer
from urllib.parse import urlsplit

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from oilcast.data.remote.sources import DOWNLOADS  # the real ones, for their hosts and paths


@contextmanager
def listening(handle):
    """Serve on a new port, calling `handle` with each connection's handler."""

    class Handler(StreamRequestHandler):
        def handle(self):
            self.server.connections.append(self.client_address)
            with suppress(OSError):
                handle(self)

    with ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads = True
        server.connections = []
        server.finished = threading.Event()
        server.host = f"127.0.0.1:{server.server_address[1]}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.finished.set()
            server.shutdown()


def stay_silent(handler):
    handler.server.finished.wait()


def trickle(start):
    """Return a handler that sends `start`, and then a byte now and then for ever."""

    def handle(handler):
        handler.wfile.write(start)
        while not handler.server.finished.wait(0.02):
            handler.wfile.write(b"x")

    return handle


@contextmanager
def every_host(handle, *, scheme="http"):
    """Put a server in the place of each real host. Yields the `addresses`, and the servers."""
    with ExitStack() as stack:
        hosts = dict.fromkeys(urlsplit(item.url).netloc for item in DOWNLOADS)
        servers = {host: stack.enter_context(listening(handle)) for host in hosts}
        addresses = {}
        for item in DOWNLOADS:
            parts = urlsplit(item.url)
            addresses[item.name] = f"{scheme}://{servers[parts.netloc].host}{parts.path}"
        yield addresses, list(servers.values())


def _read_request(stream):
    return b"".join(iter(lambda: stream.readline().rstrip(b"\r\n"), b""))


def demand_a_password(handler):
    _read_request(handler.rfile)
    handler.wfile.write(b"HTTP/1.1 407 Proxy Authentication Required\r\n\r\n")


def inspect_traffic(folder, *, publisher_port):
    """Return a CONNECT proxy's handler, and the file of the certificate that it shows.

    It passes every request to the local publisher, whatever host was asked for.
    """
    certificate, key = _write_certificate(folder)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)

    def handle(handler):
        _read_request(handler.rfile)
        handler.wfile.write(b"HTTP/1.1 200 Connection established\r\n\r\n")
        with (
            context.wrap_socket(handler.connection, server_side=True) as client,
            socket.create_connection(("127.0.0.1", publisher_port)) as publisher,
        ):
            publisher.sendall(client.recv(65536))
            while chunk := publisher.recv(65536):
                client.sendall(chunk)

    return handle, certificate


def _write_certificate(folder):
    key = ec.generate_private_key(ec.SECP256R1())
    now = dt.datetime.now(dt.UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "office proxy")])
    loopback = x509.IPAddress(ipaddress.ip_address("127.0.0.1"))
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(key.public_key())
        .serial_number(1)
        .not_valid_before(now - dt.timedelta(days=1))
        .not_valid_after(now + dt.timedelta(days=1))
        .add_extension(x509.SubjectAlternativeName([loopback]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    (folder / "office.pem").write_bytes(certificate.public_bytes(pem))
    (folder / "key.pem").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return folder / "office.pem", folder / "key.pem"
