"""Lines without bias, and the habits of gateways and serial servers."""

import select
import socket
import socketserver
import threading
from contextlib import contextmanager

import pytest
import truth
from test_bench_support import with_crc
from test_faults import VERIFYING
from test_instruments import QUICK


@contextmanager
def proxy(station, relay):
    """Puts `relay(request, forward, connection)` between the station and its slot's server."""
    scheme = upstream = None
    connections = []

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            connections.append(self)
            with socket.create_connection(upstream) as server:
                def forward(request):
                    server.sendall(request)
                    # Once the station asks again, it has given up, and no backlog may build.
                    ready = select.select([server, self.request], [], [])[0]
                    return server.recv(300) if server in ready else b""

                while request := self.request.recv(300):
                    self.request.sendall(relay(request, forward, connections.index(self)))

    def reroute(bench):
        nonlocal scheme, upstream
        scheme, place = bench["slots"][0]["link"].split("://")
        upstream = "127.0.0.1", int(place.split(":")[1])
        bench["slots"][0]["link"] = f"{scheme}://127.0.0.1:{listener.server_address[1]}"

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as listener:
        listener.daemon_threads = True
        station.edit_bench(reroute)
        threading.Thread(target=listener.serve_forever, args=[0.02], daemon=True).start()
        yield
        listener.shutdown()


@pytest.mark.parametrize("link, high, echo", [
    ("serial", False, False), ("serial", True, True), ("rtu+tcp", False, False)])
def test_a_line_without_bias(open_station, link, high, echo):
    station = open_station(unit_link=link)
    station.bench.call("fault", kind="no-bias", on=high)
    if echo:
        station.bench.call("fault", kind="echo")
    station.calibrate().expect(0)
    assert truth.worst_error(station.bench) < 0.03
    assert "bias resistors" in station.on_bench("doctor").out


def test_a_late_reply_of_a_gateway_answers_nothing_else(open_station):
    station = open_station(stepped=False, unit_link="modbus+tcp")
    numbers, held = [], []

    def relay(request, forward, connection):
        numbers.append(request[:2])
        held.append(forward(request))
        # The 20th reply comes only after the next request, and so does each for a while.
        keep = 20 <= len(numbers) < 23
        return b"".join(held.pop(0) for _ in range(len(held) - keep))

    with proxy(station, relay):
        station.calibrate(station.write("quick.json", QUICK)).expect(0)
    assert len(set(numbers)) == len(numbers)
    assert truth.worst_error(station.bench) < 0.03


def test_a_dead_connection_is_replaced(open_station):
    station = open_station(stepped=False, unit_link="modbus+tcp")
    requests = []

    def relay(request, forward, connection):
        requests.append(request)
        return b"" if connection == 0 and len(requests) > 5 else forward(request)

    with proxy(station, relay):
        station.calibrate(station.write("quick.json", QUICK)).expect(0)


@pytest.mark.parametrize("only", [None, b"\x00\x32"], ids=["every read", "the limit switch"])
def test_a_cache_is_named(open_station, only):
    station = open_station(stepped=False, unit_link="rtu+tcp")
    cache = {}

    def relay(request, forward, connection):
        if request in cache:
            return cache[request]
        reply = forward(request)
        if not reply or request[1] != 3 or only not in (None, request[2:4]):
            return reply
        if not only:
            return cache.setdefault(request, reply)
        # The station may vary a read's length, so this one keeps the register's word.
        return with_crc(reply[:3] + cache.setdefault(only, reply[3:5]) + reply[5:-2])

    with proxy(station, relay):
        station.calibrate(station.write("quick.json", QUICK)).expect(3 if only else 2, "cache")
        assert only or "cache" in station.on_bench("doctor").out
    assert all(record["verdict"] == "aborted" for record in station.records())


def test_a_gateway_that_waits_a_second_for_a_restarting_unit(open_station):
    open_station(unit_link="modbus+tcp", gateway={"patience_ms": 1000}).calibrate().expect(0)


def test_a_slow_gateway_gets_its_time(open_station):
    station = open_station(unit_link="modbus+tcp", gateway={"patience_ms": 2500}, restart=0)
    station.bench.call("fault", kind="late-reply", delay_ms=1800, after=VERIFYING)
    station.calibrate().expect(3, "timeout_ms")
    station.edit_bench(lambda bench: bench["slots"][0].update(timeout_ms=3000))
    station.calibrate().expect(0)


@pytest.mark.parametrize("scenario, words", [
    ({"gateway": {"queue": 0}}, "queue is full"),
    ({"gateway": {"highest_routed": 10}}, "no route to address 16"),
    ({"units": [None]}, "gateway gets no answer"),
])
def test_a_gateways_exceptions_are_named(open_station, scenario, words):
    run = open_station(unit_link="modbus+tcp", **scenario).calibrate()
    assert run.status in (2, 3) and words in run.out + run.err
