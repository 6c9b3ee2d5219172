"""An OpenID Connect provider on 127.0.0.1 that logs in whoever its `claims` name."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import RSAKey


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def _answer(self, content, status=200, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    def do_GET(self):
        own, url = self.server, urlsplit(self.path)
        if url.path == "/authorize":
            asked = dict(parse_qsl(url.query))
            own.nonce, back = asked["nonce"], urlencode({"code": "1", "state": asked["state"]})
            self._answer({}, 302, Location=f"{asked['redirect_uri']}?{back}")
        elif url.path == "/keys":
            self._answer({"keys": [own.key.as_dict(private=False)]})
        else:
            paths = {"authorization_endpoint": "authorize", "token_endpoint": "token", "jwks_uri": "keys"}
            self._answer({"issuer": own.address} | {name: f"{own.address}/{path}" for name, path in paths.items()})

    def do_POST(self):
        own, now = self.server, int(time.time())
        self.rfile.read(int(self.headers["Content-Length"]))
        claims = {"iss": own.address, "aud": "rainscale", "sub": "1", "iat": now, "exp": now + 600, "nonce": own.nonce}
        token = jwt.encode({"alg": "RS256", "kid": "1"}, claims | own.claims, own.key)
        self._answer({"access_token": "1", "token_type": "Bearer", "id_token": token})


@contextmanager
def provider():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.address, server.key = f"http://127.0.0.1:{server.server_port}", RSAKey.generate_key(2048, {"kid": "1"})
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
