"""Pseudo-terminals and loopback sockets. `receive` gives no bytes when none came in time."""

import contextlib
import fcntl
import os
import select
import socket
import struct
import termios
import tty

TCGETS2, TERMIOS2 = 0x802C542A, struct.Struct("40xI")


def readable(descriptor, timeout):
    return bool(select.select([descriptor], [], [], timeout)[0])


class Terminal:
    """With `only_baud`, what is sent at another rate is lost."""

    def __init__(self, only_baud=None):
        # The slave stays open, or the master would read EIO between two clients.
        self._master, self._slave = os.openpty()
        self._only_baud = only_baud
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.link = os.ttyname(self._slave)

    @property
    def baud(self):
        return TERMIOS2.unpack(fcntl.ioctl(self._master, TCGETS2, bytes(TERMIOS2.size)))[0]

    def receive(self, timeout):
        if not readable(self._master, timeout):
            return b""
        # Unlike a real port, this one would stay exclusive after its client was killed.
        fcntl.ioctl(self._slave, termios.TIOCNXCL)
        with contextlib.suppress(BlockingIOError):  # The client may flush at any moment.
            data = os.read(self._master, 4096)
            if self._only_baud in (None, self.baud):
                return data
        return b""

    def send(self, data):
        with contextlib.suppress(BlockingIOError):
            os.write(self._master, data)

    def close(self):
        os.close(self._master)
        os.close(self._slave)


class Server:
    """Takes one client at a time, as a serial server does."""

    def __init__(self):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._client = None
        self.link = "tcp://127.0.0.1:%d" % self._listener.getsockname()[1]

    def receive(self, timeout):
        while readable(self._client or self._listener, timeout):
            if not self._client:
                self._client = self._listener.accept()[0]
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                continue
            with contextlib.suppress(ConnectionError):
                if data := self._client.recv(4096):
                    return data
            self._client.close()
            self._client = None
        return b""

    def send(self, data):
        with contextlib.suppress(ConnectionError):
            self._client.sendall(data)

    def close(self):
        if self._client:
            self._client.close()
        self._listener.close()
