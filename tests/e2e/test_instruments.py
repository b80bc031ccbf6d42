"""The drivers against what the instruments' manuals say, and the ways to reach them."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import truth
from station import finish

SHUNT = {"shunt_ohms": 0.1}
QUICK = {"extends": "230v-ma", "points": [{"level_percent": 50}, {"level_percent": 100}]}


def log_of(station, role=None):
    state = station.bench.call("source")
    return (state[role] if role else state)["log"]


def test_a_busy_3458a_does_not_hold_up_the_standby(open_station):
    station = open_station(stepped=False, model="1a5a-ma", reference_meter=SHUNT,
                           source_on_gpib=True)
    process = station.start(station.job_command("calibrate", profile="1a5a-ma"))
    truth.wait_for(lambda: "TRIG SGL" in log_of(station, "reference_meter"))
    stopped_at = station.bench.call("source")["now_us"]
    process.send_signal(signal.SIGINT)
    finish(process).expect(3)
    # A reading holds the bus for 3.2 s.
    assert station.bench.call("source")["standby_at_us"] - stopped_at < 1e6


def test_a_5560a_gets_its_lead_moved(open_station):
    station = open_station(model="1a5a-ma")
    run = station.attend("calibrate", profile="1a5a-ma").expect(0)
    assert any("30A terminal" in prompt for prompt in run.prompts)
    assert not any("CUR_POST" in line or "LCOMP" in line for line in log_of(station))


@pytest.mark.parametrize("source", ["fluke-5522a", "fluke-5560a"])
def test_the_last_users_settings_are_cleared(open_station, source):
    station = open_station(source=source)
    station.bench.call("fault", kind="left-settings", percent=0.2)
    station.calibrate().expect(0)
    assert truth.worst_error(station.bench) < 0.03


def test_a_5522a_on_a_coil(open_station):
    station = open_station(source="fluke-5522a", model="500a-ma", coil_turns=50)
    station.write("profiles/coil.json", {"extends": "500a-ma", "minimum_tur": 1})
    point = next(point for point in station.calibrate("coil").expect(0).one["points"]
                 if point["level_percent"] == 100)
    source = next(term for term in point["budget"] if term["name"] == "Source")
    assert source["standard_percent"] == pytest.approx(2 * (0.06 + 0.02) / 2.58)
    assert "OUT 10 A, 50 HZ;CUR_POST A20;LCOMP ON" in log_of(station)
    assert not station.bench.call("source")["errors"]


def test_the_prologix_waits_for_a_slow_reading(open_station):
    station = open_station(model="1a5a-ma", reference_meter=SHUNT)
    station.calibrate("1a5a-ma", "--trace").expect(0, "++read_tmo_ms 3000")
    assert not station.bench.call("source")["reference_meter"]["remote"]


@pytest.mark.parametrize("meter", ["keysight-34401a", "keysight-34461a", "keysight-34465a",
                                   "keysight-34970a", "fluke-8845a", "fluke-8846a"])
def test_meters_work_and_get_their_panels_back(open_station, meter):
    station = open_station(output_meter=meter)
    station.calibrate().expect(0)
    assert abs(station.bench.call("true-output", value=20)["error"]) < 0.02
    state = station.bench.call("source")["output_meter"]
    assert not state["remote"] and not state["errors"]


def port_calls(station, tmp_path):
    """What `doctor` asks of the kernel."""
    station.environment["ASAN_OPTIONS"] = "detect_leaks=0"
    run = station.execute(["strace", "-o", tmp_path / "calls", "-e", "trace=ioctl",
                           *station.bench_command("doctor")])
    return run, (tmp_path / "calls").read_text()


def test_an_instruments_parity_and_data_bits(open_station, tmp_path):
    station = open_station(output_meter="keysight-34401a")
    station.edit_bench(lambda bench: bench["output_meter"].update(parity="even", data_bits=7))
    assert "B9600|CS7|CSTOPB|CREAD|PARENB" in port_calls(station, tmp_path)[1]


def test_rs485_direction_control_is_asked_of_the_kernel(open_station, tmp_path):
    station = open_station()
    station.edit_bench(
        lambda bench: bench["slots"][0].update(link="rs485://" + bench["slots"][0]["link"]))
    run, calls = port_calls(station, tmp_path)
    assert "TIOCSRS485" in calls and "no RS-485 direction control" in run.out


def test_a_sources_frequency_limits(open_station):
    station = open_station(source="meatest-m133c")
    station.edit_bench(
        lambda bench: bench["source"]["accuracy"].update(frequency={"min": 50, "max": 60}))
    station.calibrate().expect(2, "47.5 Hz", "frequency limits")


def test_telnet_ports(open_station):
    station = open_station(telnet=True, output_meter="keysight-34461a")
    station.calibrate().expect(0)
    state = station.bench.call("source")
    assert not state["errors"] and not state["output_meter"]["errors"]


def test_usbtmc(open_station):
    """A pseudo-terminal stands in for the kernel's device."""
    station = open_station(stepped=False, source_link="serial")
    station.edit_bench(
        lambda bench: bench["source"].update(link="usbtmc://" + bench["source"]["link"]))
    station.calibrate(station.write("quick.json", QUICK)).expect(0)
    truth.assert_safe(station.bench)
    station.edit_bench(lambda bench: bench["source"].update(link=f"usbtmc://{station.data}/gone"))
    station.calibrate().expect(2, "udev")


def test_vxi11(request, open_station):
    """It needs port 111, so the test runs itself again in a network of its own."""
    if "CALSTATION_OWN_NETWORK" not in os.environ:
        inner = subprocess.run(
            ["unshare", "--map-root-user", "--net", "sh", "-c", 'ip link set lo up && exec "$@"',
             "sh", sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider",
             f"{Path(__file__)}::{request.node.name}"], capture_output=True, text=True,
            env=dict(os.environ, CALSTATION_OWN_NETWORK="1",
                     PATH=os.environ["PATH"] + ":/usr/sbin"))
        assert inner.returncode == 0, inner.stdout + inner.stderr
        return
    station = open_station(stepped=False, vxi11=True, output_meter="keysight-34461a")
    assert json.loads(station.bench_file.read_text())["source"]["link"].startswith("vxi11://")
    independent = subprocess.run(["lxi", "scpi", "--address", "127.0.0.1", "*IDN?"],
                                 capture_output=True, text=True, check=True)
    assert "34461A" in independent.stdout
    station.calibrate(station.write("quick.json", QUICK)).expect(0)
    truth.wait_for(lambda: not station.bench.call("source")["output_meter"]["remote"])

    station.bench.call("swap")
    process = station.start(station.job_command("calibrate", profile="230v-ma"))
    truth.wait_for(lambda: station.bench.call("source")["operate"])
    process.kill()
    finish(process)
    truth.wait_for(lambda: not station.bench.call("source")["operate"])
