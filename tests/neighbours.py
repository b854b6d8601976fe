"""The real programs that stand beside the service, each on a free loopback port. Whatever starts here, stops."""

import datetime as dt
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.own_postgres import folder_without_root, require_program, without_root
from tests.servers import free_port, wait_for


@contextmanager
def listening(command, port, folder, **options):
    def accepts():
        assert process.poll() is None, log.read_text()
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    log = folder / f"{port}.log"
    with log.open("w") as output:
        process = subprocess.Popen(list(map(str, command)), cwd=folder, stdout=output, stderr=output, **options)
    try:
        wait_for(accepts, what=command[0])
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def pgbouncer(postgres):
    """Yields its address. Every transaction gets a session that has forgotten all, as it may in a busy pool."""
    program, port, folder = require_program("pgbouncer"), free_port(), folder_without_root()
    (folder / "users").write_text(f'"{postgres.superuser}" ""\n')
    (folder / "pgbouncer.ini").write_text(f"""
[databases]
* = host=127.0.0.1 port={postgres.port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = trust
auth_file = users
pool_mode = transaction
default_pool_size = 5
server_round_robin = 1
server_reset_query = DISCARD ALL
server_reset_query_always = 1
""")
    try:
        with listening([program, "pgbouncer.ini"], port, folder, **without_root()):
            yield f"postgres://{postgres.superuser}@127.0.0.1:{port}/postgres"
    finally:
        shutil.rmtree(folder)


def certificate_for(name, folder):
    """Writes NAME.pem, which is its own authority, and NAME.key."""
    key, now = ec.generate_private_key(ec.SECP256R1()), dt.datetime.now(dt.UTC)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    day = dt.timedelta(days=1)
    builder = x509.CertificateBuilder(subject, subject, key.public_key(), 1, now - day, now + day)
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName(name)]), critical=False)
    pem, pkcs8 = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    (folder / f"{name}.key").write_bytes(key.private_bytes(pem, pkcs8, serialization.NoEncryption()))
    (path := folder / f"{name}.pem").write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem))
    return path


@contextmanager
def redis_with_tls(certificate):
    port = free_port()
    command = [require_program("redis-server"), "--bind", "127.0.0.1", "--port", 0, "--tls-port", port, "--save", ""]
    command += ["--tls-cert-file", certificate, "--tls-key-file", certificate.with_suffix(".key")]
    with listening([*command, "--tls-auth-clients", "no"], port, certificate.parent):
        yield port


@contextmanager
def nginx(port, to_port, certificate):
    """With the lines that most guides give. `$host` has no port."""
    folder = certificate.parent
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "nginx.conf").write_text(f"""
daemon off; master_process off; pid nginx.pid; events {{}}
http {{
    access_log off; {" ".join(f"{kind}_temp_path {kind};" for kind in kinds)}
    server {{
        listen 127.0.0.1:{port} ssl;
        ssl_certificate {certificate}; ssl_certificate_key {certificate.with_suffix(".key")};
        location / {{
            proxy_pass http://127.0.0.1:{to_port};
            proxy_set_header Host $host;
            proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
            proxy_set_header X-Forwarded-Proto $scheme;
        }}
    }}
}}""")
    with listening([require_program("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "stderr"], port, folder):
        yield


@contextmanager
def s3_store(folder):
    """Yields its process, and the settings that lead to an empty bucket."""
    import urllib3

    url = f"http://127.0.0.1:{(port := free_port())}"
    with listening([sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", port], port, folder) as process:
        assert urllib3.request("PUT", f"{url}/evidence", timeout=60).status == 200
        settings = {
            "BALANCING_FILES_URL": "s3://evidence/plant",
            "AWS_ENDPOINT_URL": url,
            "AWS_ACCESS_KEY_ID": "simulated",
            "AWS_SECRET_ACCESS_KEY": "simulated",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "NO_PROXY": "127.0.0.1",
            "no_proxy": "127.0.0.1",
        }
        yield process, settings
