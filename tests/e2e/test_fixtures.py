"""Fixtures of many slots, their links, and the devices around them."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
import truth
from modbus_server import (COILS, HOLDING_REGISTERS, INPUT_REGISTERS, INPUTS, TRANSPORTS,
                           modbus_server)
from station import Station, finish

HOME = 0x0410


def assert_home_and_right(bench, slots, line=HOME):
    for slot in slots:
        state = truth.unit(bench, slot)
        assert (state["stored"]["0x0070"], state["locked"], state["powered"]) == (line, True, False)
        assert truth.worst_error(bench, slot) < 0.03
    assert bench.call("source")["live_power_moves"] == bench.call("source")["outputs_met"] == 0


@pytest.mark.parametrize("stepped", [True, False])
def test_blank_units_on_one_line(open_station, stepped):
    station = open_station(stepped, units=4 if stepped else 2, slots_per_line=4)
    lines = station.calibrate().expect(0).lines
    for line in lines:
        state = truth.unit(station.bench, line["slot"])
        assert state["serial"] == line["serial"]
        # In real time, a busy machine can make the bench answer after the station has moved on.
        assert not stepped or state["early_frames"] == 0
    assert_home_and_right(station.bench, range(1, len(lines) + 1))
    assert station.bench.call("source")["changes"] == 8


def test_thirty_two_slots_on_four_lines_with_one_meter(open_station):
    station = open_station(units=32, slots_per_line=8, output_relays=True,
                           output_meter="keysight-34461a")
    assert len(station.calibrate(yes=False).expect(0).lines) == 32
    assert_home_and_right(station.bench, range(1, 33))
    for slot in range(1, 33):
        assert abs(station.bench.call("true-output", slot=slot, value=20)["error"]) < 0.02


def test_empty_failed_and_silent_slots_on_a_shared_line(open_station):
    units = [{}, None, {"nonlinearity_percent": 0.3}, {"gain_error_percent": 7}, {}, {}]
    station = open_station(units=units, slots_per_line=6)
    station.bench.call("fault", kind="lose-reply", slot=5, after=120, count=7)
    order = station.write("order.json", {"number": "1", "settings": {"address": 5, "baud": 9600}})
    lines = station.calibrate("230v-ma", "--order", order).expect(3).lines
    assert [line["verdict"] for line in lines] == ["pass", "aborted", "fail", "fail", "aborted",
                                                   "pass"]
    assert_home_and_right(station.bench, (1, 6), line=0x0105)
    for slot in (3, 4, 5):
        assert truth.unit(station.bench, slot)["stored"]["0x0070"] == HOME
    assert truth.unit(station.bench, 5)["faults_fired"] == 7
    assert station.on_bench("recover").expect(0).lines == []


def test_the_other_jobs_on_a_shared_line(open_station):
    station = open_station(units=2, slots_per_line=2)
    serials = [line["serial"] for line in station.calibrate().expect(0).lines]
    assert [line["serial"] for line in station.on_bench("identify").expect(0).lines] == serials
    station.on_bench("doctor").expect(0)
    station.job("verify").expect(2, "one at a time")
    station.bench.call("drift", percent=0.2)
    station.job("rework").expect(0)
    assert_home_and_right(station.bench, (1, 2))


@pytest.mark.parametrize("transaction", range(15, 215, 13))
def test_a_crash_on_a_shared_line_leaves_no_working_address(open_station, transaction):
    station = open_station(units=3, slots_per_line=3, fragile_eeprom=True)
    station.bench.call("poke", registers=truth.float_words(0x71, 200))
    station.bench.call("fault", kind="cut-station", slot=2, after=transaction)
    assert station.calibrate().status in (-signal.SIGKILL, 0)
    station.on_bench("recover").expect(0)
    for slot in (1, 2, 3):
        state = truth.unit(station.bench, slot)
        assert (state["stored"]["0x0070"], state["locked"]) == (HOME, True)
        assert truth.float_at(state["stored"], 0x71) == 200
    assert station.bench.call("source")["live_relay_moves"] == 0


def test_a_new_job_finds_units_that_a_crash_left_at_working_addresses(open_station):
    station = open_station(units=2, slots_per_line=2)
    station.bench.call("fault", kind="cut-station", slot=1, after=100)
    station.calibrate().expect(-signal.SIGKILL)
    assert truth.unit(station.bench)["stored"]["0x0070"] != HOME
    assert [line["attempt"] for line in station.calibrate().expect(0).lines] == [2, 2]
    assert_home_and_right(station.bench, (1, 2))


def test_a_unit_that_was_taken_away_at_its_working_address_is_waited_for(open_station):
    station = open_station(units=2, slots_per_line=2)
    for transaction in range(24, 80, 4):
        station.bench.call("fault", kind="cut-station", slot=1, after=transaction)
        station.calibrate().expect(-signal.SIGKILL)
        away = truth.unit(station.bench)
        # Until the unit has restarted, taking it away may still undo the save.
        if away["errors"] == 0 and away["stored"]["0x0070"] != HOME:
            break
        station.on_bench("recover").expect(0)
        station.bench.call("swap")
    station.bench.call("swap", slot=1)
    station.on_bench("recover").expect(3, away["serial"])
    station.bench.call("insert", slot=1, id=away["id"])
    station.on_bench("recover").expect(0)
    assert truth.unit(station.bench)["stored"]["0x0070"] == HOME


def test_a_stuck_relay_is_named(open_station):
    station = open_station(units=2, slots_per_line=2)
    station.bench.call("fault", kind="stuck-relay", slot=2)
    station.calibrate().expect(2, "Relay board 1", "coil 1")


def test_units_with_their_own_addresses_need_no_relays(open_station):
    station = open_station(units=3, slots_per_line=3, power_relays=False)
    station.calibrate().expect(0)
    order = station.write("order.json", {"number": "1", "settings": {"address": 5}})
    station.calibrate("230v-ma", "--order", order).expect(2, "power relays")


def test_the_burden_is_checked_against_the_source(open_station):
    station = open_station(units=11, model="400v-ma")
    station.calibrate("400v-ma").expect(2, "6.6 mA", "Load at most 10")
    assert station.bench.call("source")["changes"] == 0
    station.edit_bench(lambda bench: bench["source"].update(max_load_ma=10))
    station.calibrate("400v-ma").expect(0)


def test_an_open_slot_in_a_series_loop_is_named(open_station):
    station = open_station(model="1a5a-ma", units=[{}, None, {}], series_loop=True)
    station.calibrate("1a5a-ma").expect(3, "loop is open at slot 2")
    station.bench.call("bridge", slot=2, closed=True)
    lines = station.calibrate("1a5a-ma").lines
    assert [line["verdict"] for line in lines] == ["pass", "aborted", "pass"]


@pytest.mark.parametrize("link", ["rtu+tcp", "modbus+tcp"])
def test_units_behind_a_server_or_gateway(open_station, link):
    station = open_station(units=2, slots_per_line=2, unit_link=link)
    order = station.write("order.json", {"number": "1", "settings": {"baud": 19200}})
    station.calibrate("230v-ma", "--order", order).expect(2, "another baud rate")
    station.calibrate().expect(0)
    assert_home_and_right(station.bench, (1, 2))


@pytest.mark.parametrize("transport", ["rtu", "rtu+tcp", "modbus+tcp"])
def test_a_units_registers_from_pymodbus(tmp_path, transport):
    with modbus_server(transport, 17) as (link, data):
        data.setValues(HOLDING_REGISTERS, 0, [0x0B16, 0, 0, 0, 0, 0x4241, 0x0043])
        data.setValues(HOLDING_REGISTERS, 0x10, [0x2000, 0x47F1])
        station = Station(tmp_path)
        source = {"instrument": "manual", "asset": "A", "certificate": "C", "due": "2099-01-01",
                  "accuracy": {}}
        station.bench_file = station.write("bench.json", {
            "name": "Test", "source": source,
            "slots": [{"link": link, "address": 17, "timeout_ms": 500}]})
        line = station.on_bench("identify").expect(0).one
    assert (line["serial"], line["nominal"], line["profile"]) == ("ABC", 123456, "230v-ma")


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_fixture_devices_from_pymodbus(open_station, transport):
    station = open_station(stepped=False)
    with modbus_server(transport) as (link, data):
        data.setValues(INPUTS, 3, [True, False])
        data.setValues(INPUT_REGISTERS, 7, [0x10000 - 52, 455])
        data.setValues(COILS, 0, [True])

        def add_devices(bench):
            bench.update(
                interlock={"link": link, "input": 3}, relay_boards=[{"link": link}],
                plc={"link": link, "start_input": 4},
                ambient_sensor={"link": link, "temperature": {"register": 7, "scale": 0.1},
                                "humidity": {"register": 8, "scale": 0.1}})
            bench["slots"][0].update(output={"relay": 1}, power={"relay": 10})

        station.edit_bench(add_devices)
        station.on_bench("doctor").expect(0, "guard is closed", "-5.2 °C, 45.5 %", "Start is off")
        assert data.getValues(COILS, 0, 10) == [False] * 9 + [True]


@pytest.mark.parametrize("transport", ["modbus+tcp", "ascii"])
def test_a_plc_starts_batches_and_gets_the_verdicts(open_station, transport):
    station = open_station(stepped=False, units=[{}, {"gain_error_percent": 7}])
    brief = station.write("brief.json", {"extends": "230v-ma", "points": [{"level_percent": 100}]})
    with modbus_server(transport) as (link, data):
        station.edit_bench(lambda bench: bench.update(plc={"link": link, "first_coil": 8}))

        def signals():
            return "".join(str(int(coil)) for coil in data.getValues(COILS, 8, 6))

        process = station.start(
            station.job_command("calibrate", "--plc", "--batches", 2, "--trace", profile=brief))
        # Start counts only once it has been seen off.
        while " < " not in process.stderr.readline():
            assert process.poll() is None
        with ThreadPoolExecutor() as pool:
            ended = pool.submit(finish, process)
            for _ in range(2):
                data.setValues(INPUTS, 0, [True])
                truth.wait_for(lambda: signals() == "100100")
                data.setValues(INPUTS, 0, [False])
                truth.wait_for(lambda: signals() == "010001")
                assert not station.bench.call("source")["operate"]
                station.bench.call("swap", slot=1)
            lines = ended.result().expect(1).lines
    assert [line["verdict"] for line in lines] == ["pass", "fail"] * 2
    assert len({line["serial"] for line in lines}) == 3


@pytest.mark.parametrize("profile, scenario", [
    ("230v-ma", {}), ("1a5a-ma", {"output_meter": "keysight-34461a"}),
], ids=str)
def test_the_plan_matches_the_job_without_touching_hardware(open_station, profile, scenario):
    station = open_station(model=profile, settle=2, restart=0.5, **scenario)
    plan = station.on_bench("plan", "--profile", profile).expect(0).one
    assert station.bench.call("source")["log"] == []
    assert truth.unit(station.bench)["transactions"] == 0
    line = station.calibrate(profile).expect(0).one
    assert plan["source_changes"] == station.bench.call("source")["changes"]
    # This is the bench's stepped clock, so it is the same on every machine.
    assert plan["cycle_s"] == pytest.approx(station.records()[0]["cycle_s"], rel=0.1)
    measured = {(p["nominal"], p["reference"], p["frequency"]): p for p in line["points"]}
    for point in plan["points"]:
        twin = measured[point["nominal"], point["level"], point["frequency"]]
        assert 0 <= twin["uncertainty_percent"] - point["uncertainty_percent"] < 0.004
        assert point["tur"] == pytest.approx(0.1 / point["uncertainty_percent"])


def test_the_plan_of_an_unfit_bench(open_station):
    run = open_station(source="fluke-5522a").on_bench("plan", "--profile", "1a5a-ma")
    assert run.expect(2, "TUR is 1.15").one["fit"] is False
