"""An OpenID Connect provider on 127.0.0.1 that logs in whoever its `claims` name."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import RSAKey

_KEY_ID = "1"
_TOKEN_SECONDS = 600


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        """Keep the test's output clean."""

    def _answer(self, content, status=200, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    def do_GET(self):
        """Send the browser straight back with a code, or give the public key, or else the provider's metadata."""
        url = urlsplit(self.path)
        if url.path == "/authorize":
            request = dict(parse_qsl(url.query))
            self.server.nonce = request["nonce"]
            answer = urlencode({"code": "1", "state": request["state"]})
            self._answer({}, 302, Location=f"{request['redirect_uri']}?{answer}")
        elif url.path == "/keys":
            self._answer({"keys": [self.server.key.as_dict(private=False)]})
        else:
            address = self.server.address
            metadata = {
                "issuer": self.server.issuer,
                "authorization_endpoint": f"{address}/authorize",
                "token_endpoint": f"{address}/token",
                "jwks_uri": f"{address}/keys",
            }
            self._answer(metadata)

    def do_POST(self):
        """Exchange any code for a signed token."""
        self.rfile.read(int(self.headers["Content-Length"]))
        now = int(time.time())
        claims = {
            "iss": self.server.issuer,
            "aud": "rainscale",
            "sub": "1",
            "iat": now,
            "exp": now + _TOKEN_SECONDS,
            "nonce": self.server.nonce,
            **self.server.claims,
        }
        token = jwt.encode({"alg": "RS256", "kid": _KEY_ID}, claims, self.server.key)
        self._answer({"access_token": "1", "token_type": "Bearer", "id_token": token})


@contextmanager
def provider(issuer=None):
    """The running provider. Read its `address`, and set its `claims` before each login.

    `issuer` is the name that it signs with, if not its address. Nothing is ever asked of that name.
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.address = f"http://127.0.0.1:{server.server_port}"
        server.issuer = issuer or server.address
        server.key = RSAKey.generate_key(2048, {"kid": _KEY_ID})
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
