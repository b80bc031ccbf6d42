"""A PostgreSQL server of the tests' own, on a private socket and with no TCP port."""

import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from truth import wait_for

OWNER = "owner"
ACCESS = f"local all {OWNER} trust\nlocal all all scram-sha-256\n"


def without_libpq_settings(environment):
    """Nothing of the developer's may lead a test to another server."""
    kept = {name: value for name, value in environment.items() if not name.startswith("PG")}
    return dict(kept, PGPASSFILE="/nonexistent", LC_ALL="C")


def tool(name):
    """Debian keeps the server's programs off the PATH."""
    found = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"),
                   key=lambda path: float(path.parts[-3]))
    return str(found[-1]) if found else name


class Server:
    def __enter__(self):
        # pytest's folders are closed to other users, and too deep for a socket's address.
        self.folder = Path(tempfile.mkdtemp(prefix="plant-"))
        self.environment = without_libpq_settings(os.environ)
        self.account = {"cwd": self.folder, "env": self.environment}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            os.chown(self.folder, nobody.pw_uid, nobody.pw_gid)
            self.account.update(user=nobody.pw_uid, group=nobody.pw_gid, extra_groups=[])
        subprocess.run([tool("initdb"), "-D", "data", "-U", OWNER, "-E", "UTF8", "--no-sync"],
                       check=True, capture_output=True, **self.account)
        (self.folder / "data" / "pg_hba.conf").write_text(ACCESS)
        self.process = None
        self.start()
        return self

    def __exit__(self, *exception):
        self.crash()
        shutil.rmtree(self.folder)

    def start(self):
        if self.process:
            return
        with open(self.folder / "log", "a") as log:
            self.process = subprocess.Popen(
                [tool("postgres"), "-D", "data", "-k", self.folder, "-c", "listen_addresses=",
                 "-c", "fsync=off", "-c", "shared_buffers=16MB"],
                stdout=log, stderr=log, **self.account)
        wait_for(self._is_ready)

    def _is_ready(self):
        assert self.process.poll() is None, (self.folder / "log").read_text()
        return subprocess.run([tool("pg_isready"), "-q", "-d", self.connection("postgres")],
                              env=self.environment).returncode == 0

    def crash(self):
        """Stops at once, with no checkpoint and no word to the clients."""
        if self.process:
            self.process.send_signal(signal.SIGQUIT)
            self.process.wait()
            self.process = None

    def connection(self, database, user=OWNER):
        return f"host={self.folder} port=5432 dbname={database} user={user}"

    def psql(self, database):
        return [tool("psql"), "-XAtq", "-v", "ON_ERROR_STOP=1", "-d", self.connection(database)]

    def attempt(self, database, statements):
        return subprocess.run(self.psql(database), input=statements, env=self.environment,
                              capture_output=True, encoding="utf-8")

    def sql(self, database, statements):
        """The rows, each as a line with "|" between its columns."""
        result = self.attempt(database, statements)
        assert result.returncode == 0, result.stderr
        return result.stdout.splitlines()

    @contextmanager
    def locking(self, database, table, mode):
        with subprocess.Popen(self.psql(database), env=self.environment, text=True,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE) as session:
            print(f"BEGIN; LOCK TABLE {table} IN {mode} MODE; SELECT 'locked';",
                  file=session.stdin, flush=True)
            assert session.stdout.readline() == "locked\n"
            yield
