"""Sensor modules and their hosts."""

import pytest
import truth
from station import pdf_text


@pytest.fixture
def hosts(open_station):
    """Two calibrated hosts, whose gain errors are far apart."""
    station = open_station(
        model="host-ma", units=[{"gain_error_percent": 2.8}, {"gain_error_percent": -2.5}])
    station.hosts = station.calibrate("host-ma").expect(0).lines
    return station


@pytest.mark.parametrize("amperes", [50, 100, 500, 1000])
def test_a_module_reads_right_on_another_host(hosts, amperes):
    profile = f"module-{amperes}a"
    hosts.bench.call("swap", unit={"model": profile})
    hosts.bench.call("reset-counters")
    line = hosts.job("module", profile=profile).expect(0).lines[0]
    assert line["verdict"] == ("pass" if amperes <= 100 else "measured")
    state = truth.unit(hosts.bench)
    assert state["saves"] == {"parameters": 0, "nameplate": 0, "module": 1}
    assert state["serial"] == hosts.hosts[0]["serial"] != line["serial"]
    text = pdf_text(line["pdf"])
    for words in ("sensor module", line["serial"], "Host unit", state["serial"],
                  hosts.hosts[0]["document"]):
        assert words in text
    hosts.bench.call("module", slot=2, module={"id": state["module_id"]})
    assert truth.worst_error(hosts.bench, 2) < 0.1


def test_a_modules_number_stays_with_it(hosts):
    hosts.bench.call("swap", unit={"model": "module-50a"})
    numbers = ("--serial", "M-1", "--serial", "M-2")
    hosts.job("module", *numbers, profile="module-50a").expect(0)
    assert hosts.job("module", *numbers, profile="module-50a").expect(0).lines[0]["attempt"] == 2
    hosts.bench.call("swap", unit={"model": "module-50a"})
    hosts.job("module", *numbers, profile="module-50a").expect(2, "M-1", "used already")


def test_a_host_must_have_a_valid_calibration_on_record(hosts, tmp_path):
    hosts.bench.call("swap", unit={"model": "module-50a"})
    hosts.bench.call("reset-counters")
    records, hosts.data = hosts.data, tmp_path / "elsewhere"
    hosts.job("module", profile="module-50a").expect(2, "no calibration of it is on record")
    hosts.data = records
    simulated = hosts.bench_file
    hosts.edit_bench(lambda bench: bench.update(simulated=False))
    hosts.job("module", profile="module-50a").expect(2, "simulated")
    hosts.bench_file = simulated
    hosts.bench.call("poke", slot=2, registers=truth.float_words(0x88, 1.01))
    hosts.job("module", profile="module-50a").expect(2, "Slot 2", "multiplier has changed")
    assert hosts.bench.call("source")["changes"] == 0


def test_a_hosts_calibration_expires(hosts):
    brief = hosts.write("brief.json", {"extends": "module-50a", "host_valid_days": 1})
    # 48 hours of time zones put the calibration two dates back.
    hosts.environment["TZ"] = "WEST+24"
    hosts.calibrate("host-ma").expect(0)
    hosts.environment["TZ"] = "EAST-24"
    hosts.job("module", profile=brief).expect(2, "expired")


@pytest.mark.parametrize("model", ["230v-ma", "1a5a-ma"])
def test_a_module_job_is_refused_on_other_units(open_station, model):
    station = open_station(model=model, complete=True)
    station.calibrate(model).expect(0)
    station.bench.call("reset-counters")
    station.job("module", profile="module-50a").expect(2, "Never connect a sensor module")
    assert truth.unit(station.bench)["unlocks"] == 0


def test_the_reference_module_is_never_written_to(hosts):
    hosts.job("module", profile="module-50a").expect(2, "reference module is still plugged")


def test_a_missing_module_is_named(hosts):
    hosts.bench.call("module", module=None)
    for line in hosts.job("module", profile="module-50a").expect(3).lines:
        assert "missing" in line["reason"]
    for line in hosts.calibrate("host-ma").expect(3).lines:
        assert "missing" in line["reason"]
    truth.assert_safe(hosts.bench, (1, 2))


def test_a_module_of_another_size_is_left_blank(hosts):
    hosts.bench.call("swap", unit={"model": "module-50a"})
    hosts.bench.call("reset-counters")
    hosts.job("module", profile="module-100a").expect(1, "wrong model")
    state = truth.unit(hosts.bench)
    assert state["saves"]["module"] == 0 and state["max_level"] < 0.25
