"""A receiver of webhooks, on the test's own loopback."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer


@contextmanager
def receiving(team, **options):
    """It answers with its `statuses` in turn, then with 204. `options` are the webhook's."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            server.received.append((self.path, dict(self.headers), body))
            self.send_response(server.statuses.pop(0) if server.statuses else 204)
            self.send_header("Location", "/elsewhere")
            if server.retry_after:
                self.send_header("Retry-After", server.retry_after)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.received, server.statuses, server.retry_after = [], [], None
        url = f"http://127.0.0.1:{server.server_port}/hook"
        server.webhook = team.post("/webhooks", json={"url": url, **options}).json()
        server.log = lambda: team.read(f"/webhooks/{server.webhook['id']}/deliveries")["deliveries"]
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        yield server
        team.request("DELETE", f"/webhooks/{server.webhook['id']}")
        server.shutdown()
