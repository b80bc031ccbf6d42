"""Shared lines, relays, network links, the series loop and the ambient sensor."""

import json
import struct
from urllib.parse import urlparse

import pytest
from pymodbus.client import ModbusTcpClient
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.framer.socket_framer import ModbusSocketFramer

from test_bench_support import (  # noqa: F401
    LINE, OUTPUT, RANGE, RMS, Link, exact_unit, read_reply, read_request, start_fixture, to_words,
    with_crc, write_request,
)
from virtual_bench import BenchError, VirtualBench

REQUEST = read_request(LINE)
REPLY = read_reply(0x0410)


class Relays(Link):
    def __init__(self, rig, board):
        super().__init__(rig.clock, rig.file["relay_boards"][board - 1]["link"], None)
        rig.keep(self)

    def switch(self, relay, closed=True):
        request = with_crc(struct.pack(">BBHH", 1, 5, relay - 1, 0xFF00 * closed))
        assert self.exchange(request, 1) == request

    def states(self):
        return self.exchange(with_crc(struct.pack(">BBHH", 1, 1, 0, 8)), 1)[3]


def over_tcp(frame, transaction=7):
    return struct.pack(">HHH", transaction, 0, len(frame) - 2) + frame[:-2]


def connect(device, framer):
    url = urlparse(device["link"])
    return ModbusTcpClient(url.hostname, url.port, framer=framer, timeout=60)


def each(rig, key):
    return [slot[key] for slot in rig.call("inspect")["slots"]]


def test_units_on_a_shared_line_answer_once_powered_and_garble_each_other(start):
    rig = start(units=3, slots_per_line=2)
    links = [slot["link"] for slot in rig.file["slots"]]
    assert links[0] == links[1] != links[2]
    assert rig.file["slots"][2]["power"] == {"board": 1, "relay": 3}
    relays = Relays(rig, 1)
    assert rig.unit.exchange(REQUEST) == b""
    relays.switch(2)
    assert rig.unit.exchange(REQUEST, 300) == b""
    assert rig.unit.exchange(REQUEST) == REPLY
    assert (each(rig, "powered"), each(rig, "transactions")) == ([False, True, False], [0, 2, 0])
    relays.switch(1)
    rig.clock.wait(300)
    garbled = rig.unit.exchange(REQUEST)
    assert len(garbled) == len(REPLY) and garbled != with_crc(garbled[:-2])


def test_unpowered_unit_loses_ram_and_can_still_be_worked_on(start):
    rig = start(power_relays=True, restart=0, units=[exact_unit("230v-ma", gain_error_percent=1)])
    relays = Relays(rig, 1)
    relays.switch(1)
    rig.unit.write(RANGE, 1)
    relays.switch(1, False)
    assert rig.call("inspect")["registers"]["0x0073"] == 0
    rig.name_units(0x0B16)
    assert rig.call("true-error")["error_percent"] == pytest.approx(1, abs=0.002)
    rig.call("swap")
    assert rig.unit.exchange(REQUEST) == b""


def test_stuck_relay_and_moves_in_operate_show(start):
    rig = start(units=2, power_relays=True)
    relays = Relays(rig, 1)
    rig.fault("stuck-relay", slot=2)
    relays.switch(1)
    relays.switch(2)
    assert (relays.states(), each(rig, "powered")) == (0b01, [True, False])
    rig.apply("10 V")
    relays.switch(1, False)
    source = rig.call("source")
    assert (source["relay_moves"], source["live_relay_moves"]) == (2, 1)
    with pytest.raises(BenchError, match="no power relays"):
        start().fault("stuck-relay")


def test_units_without_relays_have_their_own_addresses_and_share_the_pause(start):
    rig = start(units=2, slots_per_line=2, power_relays=False)
    rig.call("swap", slot=2)
    assert [slot["address"] for slot in rig.file["slots"]] == [21, 22]
    assert each(rig, "errors") == [1, 1]
    assert rig.unit.exchange(read_request(LINE, address=21), 15)[3:5] == bytes([4, 21])
    assert rig.unit.exchange(read_request(LINE, address=22)) == b""
    assert each(rig, "early_frames") == [0, 1]
    rig.fault("lose-reply", slot=2)
    assert rig.unit.exchange(read_request(LINE, address=21)) != b""
    assert rig.unit.exchange(read_request(LINE, address=22)) == b""
    rig.unit.exchange(write_request(RANGE, 1, address=0))
    assert [registers["0x0073"] for registers in each(rig, "registers")] == [1, 1]


def test_output_meter_reads_the_slots_that_are_switched_to_it(start):
    unit = exact_unit("230v-ma", output_gain_error_percent=0, output_offset=0)
    rig = start(units=[unit, unit], output_relays=True)
    assert rig.file["slots"][1]["output"] == {"board": 1, "relay": 2}
    rig.unit.write(OUTPUT, *to_words(4))
    rig.master(2).write(OUTPUT, *to_words(10))
    relays, meter = Relays(rig, 1), rig.instrument("output_meter")
    meter.send("CONF:CURR:DC")
    for relay, amperes in [(3, 0), (1, 0.004), (2, 0.014)]:
        relays.switch(relay)
        rig.clock.wait(10)
        assert float(meter.ask("READ?", 500)) == pytest.approx(amperes, abs=1e-5)
    assert rig.call("source")["outputs_met"] == 3


def test_serial_server_keeps_the_wire_time_and_the_pause(start):
    rig = start(unit_link="rtu+tcp")
    assert rig.unit.transmit(REQUEST, 15) == [(pytest.approx(8.9, abs=0.01), REPLY)]
    assert rig.unit.exchange(REQUEST) == b""
    assert rig.call("inspect")["early_frames"] == 1


def test_gateway_translates_and_reports_silence(start):
    rig = start(unit_link="modbus+tcp")
    assert rig.unit.exchange(over_tcp(REQUEST)) == over_tcp(REPLY)
    assert rig.unit.transmit(over_tcp(read_request(LINE, address=9)), 200) == [
        (pytest.approx(102.08, abs=0.01), over_tcp(with_crc(bytes([9, 0x83, 0x0B]))))
    ]
    assert rig.unit.exchange(over_tcp(write_request(RANGE, 1, address=0)), 200) == b""
    rig.fault("echo")
    assert rig.unit.exchange(over_tcp(read_request(RANGE))) == over_tcp(read_reply(1))
    rig.fault("corrupt-reply")
    assert rig.unit.exchange(over_tcp(REQUEST), 200)[-2:] == bytes([0x83, 0x0B])


@pytest.mark.parametrize("second", [None, {}])
def test_open_slot_trips_the_source_until_it_is_bridged(start, second):
    rig = start(model="1a5a-ma", units=[exact_unit("1a5a-ma"), second], series_loop=True)
    rig.fault("open-input", slot=2)
    rig.name_units(0x0B1A)
    rig.apply("1 A")
    assert (rig.source.ask("OPER?"), rig.source.ask("ERR?")[:4]) == ("0", "1500")
    assert rig.call("inspect")["max_level"] == 0
    rig.call("bridge", slot=2, closed=True)
    rig.apply("1 A")
    assert rig.unit.read_float(RMS) == pytest.approx(1, abs=0.001)


def test_pymodbus_works_the_relays_the_sensor_and_a_gateway(tmp_path):
    options = ["--power-relays", "--restart", 0, "--unit-link", "modbus+tcp"]
    with VirtualBench(tmp_path, *options, "--ambient", '{"temperature_c": -5.5}') as bench:
        file = json.loads(bench.bench_file.read_text())
        with connect(file["relay_boards"][0], ModbusRtuFramer) as relays:
            assert not relays.write_coils(0, [True] + [False] * 8 + [True], slave=1).isError()
            assert relays.write_coil(32, True, slave=1).exception_code == 2
        with connect(file["relay_boards"][0], ModbusRtuFramer) as relays:
            bits = relays.read_coils(0, 32, slave=1).bits
            assert [coil for coil, closed in enumerate(bits) if closed] == [0, 9]
        with connect(file["ambient_sensor"], ModbusSocketFramer) as sensor:
            assert sensor.read_input_registers(0, 2, slave=1).registers == [65536 - 55, 450]
        with connect(file["slots"][0], ModbusSocketFramer) as gateway:
            assert gateway.read_holding_registers(LINE, 1, slave=16).registers == [0x0410]
