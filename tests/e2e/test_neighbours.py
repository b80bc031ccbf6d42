"""One slot's trouble stays its own, and so does one bench's."""

import json
import signal

import pytest
import truth
from modbus_server import COILS, modbus_server
from station import finish


def verdicts(run):
    return [line["verdict"] for line in run.lines]


def bench_seconds(station, run_job):
    before = station.bench.call("source")["now_us"]
    run = run_job()
    return run, (station.bench.call("source")["now_us"] - before) / 1e6


def test_an_overloaded_output(open_station):
    station = open_station(model="230v-10v", output_relays=True,
                           units=[{"output_gain_error_percent": 30}, {}])
    run = station.calibrate("230v-10v").expect(3)
    assert verdicts(run) == ["aborted", "pass"] and "overloaded" in run.lines[0]["reason"]


@pytest.mark.parametrize("scenario", [{}, {"slots_per_line": 2}], ids=str)
@pytest.mark.parametrize("fault", [
    {"kind": "error-bit", "bit": 6}, {"kind": "overload"},
    *({"kind": "error-bit", "bit": 4, "after": after} for after in (36, 39, 42, 51, 54)),
    {"kind": "overload", "after": 135},
], ids=str)
def test_an_error_bit(open_station, scenario, fault):
    station = open_station(units=2, **scenario)
    station.bench.call("fault", slot=1, **fault)
    bad, good = verdicts(station.calibrate())
    assert bad in ("fail", "aborted") and good == "pass"
    truth.assert_safe(station.bench, (1, 2))


def test_a_missing_module(open_station):
    station = open_station(model="host-ma", units=2)
    station.calibrate("host-ma").expect(0)
    station.bench.call("module", slot=1, module=None)
    assert verdicts(station.calibrate("host-ma")) == ["aborted", "pass"]
    station.bench.call("swap", slot=2, unit={"model": "module-50a"})
    assert verdicts(station.job("module", profile="module-50a")) == ["aborted", "pass"]


def test_a_blank_module_is_not_taken_for_a_missing_one(open_station):
    station = open_station(model="host-ma", units=2, reference_module_amperes=100)
    station.bench.call("module", slot=1, module={"amperes": 50, "kind": "blank"})
    station.calibrate("host-ma").expect(3)
    state = truth.unit(station.bench)
    assert state["max_level"] < 0.21 and state["saves"]["module"] == 0 and state["locked"]


@pytest.mark.parametrize("scenario", [{}, {"slots_per_line": 4}], ids=str)
def test_rework_asks_before_it_searches_empty_slots(open_station, scenario):
    station = open_station(units=[None, {"returned": True}, None, None], **scenario)
    run, seconds = bench_seconds(station, lambda: station.attend("rework", answer=lambda _: "2"))
    assert run.expect(0).one["slot"] == 2 and len(run.prompts) == 1
    # The stepped clock is the same on every machine. A whole search takes over 200 s.
    assert seconds < 40


@pytest.mark.parametrize("relays", [True, False])
def test_a_line_is_searched_once(open_station, relays):
    station = open_station(units=[None, {"returned": True}, None, None], slots_per_line=4,
                           power_relays=relays)
    if not relays:
        station.bench.call("poke", slot=2, registers={"0x0070": 2 << 8 | 22})
    run, seconds = bench_seconds(station, lambda: station.job("rework"))
    assert verdicts(run) == ["aborted", "pass", "aborted", "aborted"]
    assert "Every address, rate and parity" in run.lines[0]["reason"] and seconds < 270


def test_returned_units_at_one_address_are_told_apart_by_their_relays(open_station):
    station = open_station(units=[{"returned": True}] * 2, slots_per_line=2)
    assert verdicts(station.job("rework")) == ["pass"] * 2


@pytest.mark.parametrize("settings", [{"baud": 9600}, {"parity": "even"}], ids=str)
def test_an_order_may_not_change_the_format_of_a_line_without_relays(open_station, settings):
    station = open_station(units=2, slots_per_line=2, power_relays=False)
    order = station.write("order.json", {"number": "1", "settings": settings})
    station.calibrate("230v-ma", "--order", order).expect(2, "power relays")
    assert truth.unit(station.bench)["unlocks"] == 0


def test_units_that_are_stranded_on_such_a_line_are_found(open_station):
    station = open_station(units=2, slots_per_line=2, power_relays=False)
    station.calibrate().expect(0)
    for slot in 1, 2:
        station.bench.call("poke", slot=slot, registers={"0x0070": 1 << 8 | 20 + slot})
    station.job("rework").expect(0, "address 21, 9600 baud", "address 22, 9600 baud")


def test_a_search_behind_a_server_says_what_it_could_not_try(open_station):
    run = open_station(units=[None], unit_link="rtu+tcp").job("rework").expect(3)
    assert "only at the rate and parity of the serial server" in run.one["reason"]


@pytest.mark.parametrize("words", [("--profile", "none"), ("--order", "none"), ("--serial", "é")])
def test_a_refusal_withdraws_the_last_batchs_passes(open_station, words):
    station = open_station(stepped=False, units=3)
    with modbus_server("modbus+tcp") as (link, data):
        station.edit_bench(lambda bench: bench.update(plc={"link": link}))
        data.setValues(COILS, 0, [bool(int(bit)) for bit in "010001100"])
        station.job("calibrate", *words).expect(2)
        assert "".join(str(int(coil)) for coil in data.getValues(COILS, 0, 9)) == "001001100"


def test_two_benches_with_one_name_keep_their_own_journal_entries(open_station):
    first, second = open_station(), open_station(seed=2)
    first.bench.call("fault", kind="cut-station", after=70)
    first.calibrate().expect(-signal.SIGKILL)
    second.calibrate().expect(0)
    second.on_bench("recover").expect(0, "Recover it there", str(first.bench_file))
    assert not truth.unit(first.bench)["locked"]
    first.on_bench("recover").expect(0, "locked and in order")
    assert truth.unit(first.bench)["locked"]


def test_a_bench_whose_adapter_has_a_new_name_is_the_same_bench(open_station, tmp_path):
    station = open_station()
    station.edit_bench(lambda bench: None)
    station.bench.call("fault", kind="cut-station", after=17)
    station.calibrate().expect(-signal.SIGKILL)
    (tmp_path / "port").symlink_to(station.bench.slot_path(1))
    station.edit_bench(lambda bench: bench["slots"][0].update(link=str(tmp_path / "port")))
    station.on_bench("recover").expect(0, "locked and in order")


@pytest.mark.parametrize("host", ["localhost", "LocalHost", "[::ffff:127.0.0.1]"])
def test_two_spellings_of_a_source_are_one_source(open_station, host):
    first, second = open_station(stepped=False, settle=8), open_station(stepped=False)
    link = json.loads(first.bench_file.read_text())["source"]["link"]
    second.edit_bench(lambda bench: bench["source"].update(link=link.replace("127.0.0.1", host)))
    process = first.start(first.job_command("calibrate", profile="230v-ma"))
    truth.wait_for(lambda: first.bench.call("source")["operate"])
    second.calibrate().expect(2, "another program holds this source")
    assert first.bench.call("source")["operate"]
    process.terminate()
    finish(process).expect(3)
