"""Starts "calstation serve" on loopback, and asks it."""

import http.client
import json
import os
import signal
import subprocess
from contextlib import closing
from urllib.parse import urlsplit

from station import finish, program


class Site:
    def __init__(self, station, *words, context=None):
        command = station.command("serve", "--listen", "127.0.0.1:0", *words)
        self.process = station.start([program("CALSTATION"), *command[1:]])
        self.context = context

    def __enter__(self):
        announced = self.process.stdout.readline()
        assert announced.startswith("Serving "), self.process.stderr.read()
        self.url = announced.split()[1].rstrip("/")
        self.port = urlsplit(self.url).port
        return self

    def __exit__(self, *exception):
        self.process.send_signal(signal.SIGTERM)
        finish(self.process).expect(0)

    def ask(self, path, method="GET", body=None, **headers):
        """Returns the response, with its `body`."""
        connection = (http.client.HTTPSConnection("localhost", self.port, context=self.context)
                      if self.context else http.client.HTTPConnection("127.0.0.1", self.port))
        with closing(connection):
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            response.body = response.read()
        return response

    def api(self, path):
        response = self.ask(f"/api/v1/{path}")
        assert response.status == 200, response.body
        return json.loads(response.body)

    def browse(self, path, profile, *options):
        """The page as Chromium has built it. Chromium can resolve no name."""
        return subprocess.run(
            ["chromium", "--headless", "--disable-gpu", f"--user-data-dir={profile}",
             "--disable-background-networking", "--no-proxy-server",
             "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
             # Chromium does not start its sandbox as root.
             *["--no-sandbox"] * (os.geteuid() == 0), *options, "--dump-dom", self.url + path],
            capture_output=True, text=True, check=True, timeout=120).stdout
