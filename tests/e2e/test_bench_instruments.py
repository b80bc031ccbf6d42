"""The simulated instruments answer as their manuals say."""

import pytest

from test_bench_support import RMS, exact_unit, start_fixture  # noqa: F401

NO_ERROR = '0,"No Error"'


@pytest.mark.parametrize("link", ["tcp", "serial"])
def test_fluke_sets_a_level(start, link):
    source = start(source="fluke-5522a", source_link=link).source
    assert source.exchange(b"*IDN?\r\n") == b"FLUKE,5522A,1972905,1.1+1.3+1.8\r\n"
    source.send("REMOTE", "OUT 57.735 V, 50 HZ")
    assert source.ask("OUT?") == "5.7735000E+01,V,0E+00,0,5.0000E+01"
    source.send("OPER")
    assert source.ask("ISR?", 20) == str(1 + 128 + 2048)
    assert source.ask("*OPC?", 400) == ""
    assert source.ask("ERR?") == f"1\r\n{NO_ERROR}"
    assert source.ask("ISR?") == str(1 + 128 + 2048 + 4096)


def test_serial_instrument_is_silent_at_another_rate(start):
    assert start(source_link="serial").instrument("source", 19200).ask("*IDN?") == ""


def test_terminal_mode_echoes_and_prompts(start):
    source = start(source="fluke-5522a", terminal_mode=True).source
    assert source.exchange(b"REMOTE\r\n") == b"REMOTE\r\n1> "
    assert source.exchange(b"OPER?\r\n") == b"OPER?\r\n0\r\n2> "


@pytest.mark.parametrize(
    "before, after, operate",
    [("23 V", "115 V", "0"), ("115 V", "230 V", "1"), ("230 V", "1 V", "1"), ("1 V", "1 A", "0")],
)
def test_fluke_drops_to_standby_without_an_error(start, before, after, operate):
    rig = start()
    rig.apply(before)
    rig.source.send(f"OUT {after}, 50 HZ")
    assert rig.source.ask("OPER?;ERR?") == f"{operate};{NO_ERROR}"


def test_fluke_refuses_high_voltage_while_an_error_waits(start):
    rig = start()
    rig.fault("old-error")
    rig.apply("33 V")
    assert rig.source.ask("OPER?") == "0"
    assert [rig.source.ask("ERR?").split(",")[0] for _ in range(3)] == ["319", "1331", "0"]
    rig.apply("33 V")
    assert rig.source.ask("OPER?") == "1"


@pytest.mark.parametrize(
    "command",
    ["SYST:ERR?", "CUR_POST A20", "LCOMP ON", "OUT 5 V", "OUT 1,5 V, 50 HZ", "OUT 31 A, 50 HZ"],
)
def test_5560a_queues_an_error(start, command):
    rig = start()
    assert rig.source.ask(command) == ""
    state = rig.call("source")
    assert (state["log"], state["changes"]) == ([command], 0)
    assert state["errors"] == [rig.source.ask("ERR?")]


def test_5522a_needs_the_other_post_from_3_amperes(start):
    rig = start(source="fluke-5522a")
    rig.source.send("OUT 3 A, 50 HZ")
    assert rig.source.ask("ERR?") != NO_ERROR
    rig.source.send("CUR_POST A20")
    rig.apply("3 A")
    assert rig.source.ask("OPER?;ERR?") == f"1;{NO_ERROR}"


def test_source_stays_live_when_its_client_vanishes(start):
    rig = start()
    rig.apply("100 V")
    rig.source.close()
    assert rig.instrument("source").ask("OPER?") == "1"


def test_reading_before_the_source_settles_is_wrong(start):
    rig = start(units=[exact_unit("100v-ma")])
    rig.name_units(0x0B14)
    rig.source.send("OUT 100 V, 50 HZ", "OPER")
    rig.clock.wait(300)
    assert rig.unit.read_float(RMS) < 99
    rig.clock.wait(300)
    assert rig.unit.read_float(RMS) == pytest.approx(100, rel=110e-6)


def test_meatest(start):
    rig = start(source="meatest-m133c")
    source = rig.source
    assert source.ask("*IDN?") == "MEATEST,M133C,100002,1.22"
    source.send("SYST:REM", "VAC:VOLT 57.735", "VAC:FREQ 47.5", "OUTP ON")
    assert source.ask("VAC:VOLT?;VAC:FREQ?;OUTP?") == "5.773500e+01;4.750000e+01;ON"
    source.send("VAC:VOLT 100")
    assert source.ask("OUTP?") == "OFF"
    source.send("CAC:CURR 5", "CAC:FREQ 50", "OUTP ON")
    state = rig.call("source")
    assert (state["operate"], state["level"], state["unit"], state["errors"]) == (True, 5, "A", [])
    assert rig.file["source"]["accuracy"]["current"] == [{"up_to": 30, "ppm": 200, "floor": 0.0002}]


def test_manual_source(start):
    rig = start(source="manual", units=[exact_unit("1a5a-ma")])
    rig.name_units(0x0B1A)
    rig.call("set-level", level=0.8, unit="A", frequency=50)
    rig.clock.wait(70)
    assert rig.unit.read_float(RMS) == pytest.approx(0.8, rel=200e-6)
    rig.call("set-level", level=0)
    assert not rig.call("source")["operate"]


def test_34401a_needs_remote_and_reads_across_a_shunt(start):
    unit = {"output_gain_error_percent": 0, "output_offset": 0}
    rig = start(units=[unit], output_meter="keysight-34401a", output_shunt_ohms=1000)
    rig.call("poke", registers={"0x0031": 0x41A0}, save=False)
    meter = rig.instrument("output_meter")
    assert meter.ask("*IDN?") == "HEWLETT-PACKARD,34401A,0,10-5-2"
    assert meter.ask("READ?") == ""
    assert meter.ask("SYST:ERR?").startswith("550,")
    meter.send("SYST:REM", "CONF:VOLT:DC 100", "VOLT:DC:NPLC 10")
    assert float(meter.ask("READ?", 500)) == pytest.approx(20, rel=150e-6)
    meter.send("CONF:VOLT:DC 10")
    assert meter.ask("READ?", 500) == "+9.90000000E+37"
    assert meter.ask("SYST:ERR?") == '+0,"No error"'


def open_3458a(rig):
    meter = rig.instrument("reference_meter")
    meter.send("++savecfg 0", "++mode 1", "++auto 0", "++eoi 1", "++eos 3", "++addr 22")
    meter.send("RESET", "END ALWAYS", "FUNC ACV,AUTO", "SETACV SYNC", "LFILTER ON")
    return meter


def test_3458a_starts_with_a_stale_reading_and_is_not_scpi(start):
    meter = start(complete=True).instrument("reference_meter")
    meter.send("++addr 22")
    assert meter.ask("ID?") == ""
    assert float(meter.ask("++read eoi")) > 0
    assert "3458A" in meter.ask("++read eoi")
    assert meter.ask_gpib("*IDN?") == ""
    assert meter.ask_gpib("ERRSTR?").startswith("103,")
    assert meter.ask_gpib("ERRSTR?") == '0,"NO ERROR"'


def test_reference_meter_sees_the_source_error_through_the_amplifier(start):
    amplifier = {"quantity": "current", "gain": 10}
    rig = start(amplifier=amplifier, reference_meter={"shunt_ohms": 0.1}, source_error_percent=1)
    rig.apply("0.5 A")
    assert open_3458a(rig).read_3458a() == pytest.approx(0.505, rel=300e-6)


def test_transformer_sees_what_a_sensor_sees(start):
    rig = start(complete=True, units=[exact_unit("500a-ma")])
    rig.call("poke", registers={"0x0000": 0x0B1C, "0x0040": 4})
    meter = open_3458a(rig)
    rig.apply("10 A")
    amperes = meter.read_3458a() * 1000 / 5
    assert amperes == pytest.approx(500, rel=0.0025)
    assert rig.unit.read_float(RMS) == pytest.approx(amperes, rel=200e-6)
    rig.call("swap", unit={"model": "1a5a-ma"})
    assert meter.read_3458a() == pytest.approx(1, rel=250e-6)
    rig.fault("overload-value", instrument="reference_meter")
    assert meter.read_3458a() == 1e38


def test_prologix_shares_one_port_and_gives_up_after_3_seconds(start):
    rig = start(complete=True, source_on_gpib=True, settle=4)
    assert rig.file["source"]["link"] == rig.file["reference_meter"]["link"].replace("/22", "/4")
    rig.source.send("++addr 4", "OUT 1E+1 V, 50 HZ", "OUT 1E\x1b+1 V, 50 HZ", "OPER")
    assert rig.call("source")["log"][:2] == ["OUT 1E1 V, 50 HZ", "OUT 1E+1 V, 50 HZ"]
    assert rig.source.ask("*OPC?\n++read eoi", 5000) == ""
    assert rig.source.ask("++read eoi") == "1"


def test_interlock_reports_and_leaves_the_source_alone(start):
    rig = start(interlock=True)
    guard = rig.instrument("interlock")
    request = bytes.fromhex("1234 0000 0006 01 02 0000 0001")
    rig.apply("100 V")
    assert guard.exchange(request) == bytes.fromhex("1234 0000 0004 01 02 01 01")
    rig.call("interlock", closed=False)
    opened_at = rig.clock.now
    assert guard.exchange(request) == bytes.fromhex("1234 0000 0004 01 02 01 00")
    assert guard.exchange(request.replace(b"\x02", b"\x03")) == bytes.fromhex("123400000003018301")
    state = rig.call("source")
    assert (state["operate"], state["fault_at_us"]) == (True, opened_at)


@pytest.mark.parametrize("meter_name, commands, count, milliseconds", [
    ("keysight-34461a", ["CONF:VOLT:DC 10"], 1, 400),
    ("keysight-34461a", ["CONF:VOLT:DC 10", "VOLT:DC:NPLC 1", "VOLT:DC:ZERO:AUTO ONCE",
                         "SAMP:COUN 3"], 3, 60),
    ("keysight-34970a", ["CONF:VOLT:DC 10,(@101:104)", "VOLT:DC:NPLC 1,(@101:104)",
                         "ROUT:SCAN (@101,103:104)"], 3, 170),
])
def test_a_meter_takes_its_time(start, meter_name, commands, count, milliseconds):
    rig = start(output_meter=meter_name, units=4)
    meter = rig.instrument("output_meter")
    meter.send(*commands)
    assert meter.ask("SYST:ERR?") == '+0,"No error"'
    assert meter.ask("READ?", milliseconds - 5) == ""
    assert len([float(value) for value in meter.ask("", 15).split(",")]) == count
