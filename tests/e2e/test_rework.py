"""Returned units, and orders."""

import pytest
import truth
from station import pdf_text

CUSTOMER = {
    "0x0070": 3 << 8 | 249, **truth.float_words(0x71, 200), "0x007A": 0x1FF0, "0x0087": 1,
    **truth.float_words(0x7B, 20), **truth.float_words(0x7D, 110), **truth.float_words(0x7F, 3),
    **truth.float_words(0x81, 21), **truth.float_words(0x83, 2), **truth.float_words(0x85, 22),
    "0x0074": 0x8001, **truth.float_words(0x75, 90), **truth.float_words(0x77, 4), "0x0079": 1,
}
MEASURED = {f"0x{address:04X}" for address in [*range(0x12, 0x18), 0x30, 0x31]}


@pytest.fixture
def sold(open_station):
    """A unit that was calibrated here and then set up by its owner."""
    station = open_station(output_meter="keysight-34461a")
    station.serial = station.calibrate().expect(0).one["serial"]
    station.bench.call("poke", registers=CUSTOMER)
    station.bench.call("reset-counters")
    return station


def changed(before, after):
    return {address for address in before if before[address] != after[address]} - MEASURED


def test_a_drifted_unit_leaves_with_only_its_constants_changed(sold):
    sold.bench.call("drift", percent=0.15)
    before = truth.unit(sold.bench)
    run = sold.job("rework", "--return-number", "RMA-7", "--fault", "Reads high", "--repair",
                   "None")
    run.expect(0, "address 249, 28800 baud, 8N1", "History:", "calibrate by Ada: pass", "Searching")
    after = truth.unit(sold.bench)
    for table in ("registers", "stored"):
        assert set() < changed(before[table], after[table]) <= {"0x0088", "0x0089"}
    assert truth.worst_error(sold.bench) < 0.03
    phases = [point["phase"] for point in run.one["points"] if point["quantity"] == "voltage"]
    assert phases == ["as-found"] * 7 + ["as-left"] * 7
    text = pdf_text(run.one["pdf"])
    for words in ("As found: input", "As left: input", "RMA-7", "Reads high",
                  "Repaired and adjusted",
                  "Drift since the certificate"):
        assert words in text
    assert float(text.split("up to ")[1].split()[0]) == pytest.approx(0.15 * 1.2, abs=0.005)
    assert sold.records()[-1]["arrival"]["line"] == "0x03F9"
    truth.assert_safe(sold.bench)


def test_a_unit_within_the_threshold_is_not_adjusted(sold):
    sold.bench.call("drift", percent=0.02)
    line = sold.job("rework").expect(0, "no adjustment").one
    assert sum(truth.unit(sold.bench)["saves"].values()) == 0
    assert len([p for p in line["points"] if p["quantity"] == "voltage"]) == 14
    assert "Action Not adjusted." in pdf_text(line["pdf"])


def test_any_address_is_found_and_then_remembered(sold):
    sold.bench.call("poke", registers={"0x0070": 6 << 8 | 133})
    sold.job("rework").expect(0, "address 133, 57600 baud")
    assert "parity (1 %" not in sold.job("verify").expect(0).err


def test_a_silent_unit_gets_the_advice_of_jumper_j2(open_station):
    open_station(units=[None]).job("rework").expect(3, "J2")


def test_the_range_and_manual_outputs_stay_the_owners(open_station):
    station = open_station(model="1a5a-ma", output_meter="keysight-34461a")
    station.calibrate("1a5a-ma").expect(0)
    station.bench.call("poke", registers={"0x0073": 1, "0x0087": 0, "0x0079": 0})
    station.bench.call("poke", registers={**truth.float_words(0x30, 7.5), "0x0032": 1}, save=False)
    station.bench.call("drift", percent=-0.2)
    station.job("rework").expect(0)
    state = truth.unit(station.bench)
    assert state["stored"]["0x0073"] == state["registers"]["0x0073"] == 1
    assert (truth.float_at(state["registers"], 0x30), state["registers"]["0x0032"]) == (7.5, 1)


def test_error_bits_come_in_words(sold):
    sold.bench.call("poke", registers=truth.float_words(0x88, 7))
    sold.job("rework").expect(0, "a calibration value is invalid (bit 11)")
    sold.bench.call("poke", registers=truth.float_words(0x71, 0))
    sold.job("rework").expect(1, "the transformer ratio is invalid (bit 8)")


def test_a_new_board_gets_the_identity_and_settings_of_the_old(sold):
    sold.job("rework").expect(0)
    settings = truth.settings(truth.unit(sold.bench)["stored"])
    old_board = truth.unit(sold.bench)["id"]
    sold.bench.call("swap")
    sold.job("rework").expect(2, "--serial")
    sold.job("rework", "--serial", "NOBODY").expect(2, "NOBODY")
    sold.job("rework", "--serial", sold.serial, yes=False).expect(2, "--yes")
    assert truth.unit(sold.bench)["unlocks"] == 0
    line = sold.job("rework", "--serial", sold.serial).expect(0).one
    state = truth.unit(sold.bench)
    assert (state["serial"], state["errors"]) == (sold.serial, 0)
    assert truth.settings(state["stored"]) == settings
    assert truth.worst_error(sold.bench) < 0.03
    assert "identity was restored" in pdf_text(line["pdf"])
    sold.job("verify").expect(0)
    sold.bench.call("insert", slot=1, id=old_board)
    sold.job("verify").expect(2, "old board")


def test_a_corrupt_table_gets_its_settings_back(sold, tmp_path):
    sold.job("rework").expect(0)
    settings = truth.settings(truth.unit(sold.bench)["stored"])
    sold.bench.call("corrupt", what="parameters")
    assert truth.unit(sold.bench)["errors"] == 2
    sold.job("rework").expect(0, "settings were restored")
    assert truth.settings(truth.unit(sold.bench)["stored"]) == settings
    assert truth.worst_error(sold.bench) < 0.03


def order(station, **settings):
    return station.write("order.json", {"number": "PO-1", "customer": "Żuraw Sp. z o.o.",
                                        "profile": "230v-ma", "settings": settings})


def test_an_order_sets_the_unit_up_after_it_has_passed(open_station):
    station = open_station(units=[{}, {"nonlinearity_percent": 0.3}])
    path = order(station, address=248, baud=28800, parity="even", ratio=100, output_span="4-20mA",
                 input_span="0-120%", limit_switch="below", threshold_percent=85,
                 hysteresis_percent=2.5)
    good, _ = station.job("calibrate", "--order", path).expect(1).lines
    stored = truth.unit(station.bench)["stored"]
    assert [stored[a] for a in ("0x0070", "0x0099", "0x007A", "0x0087", "0x0074", "0x0079")] == [
        0x03F8, 2, 0x1210, 1, 0x8001, 1]
    assert [truth.float_at(stored, address) for address in (0x71, 0x75, 0x77)] == [100, 85, 2.5]
    assert truth.worst_error(station.bench) < 0.03 and truth.unit(station.bench)["locked"]
    assert truth.unit(station.bench, 2)["stored"]["0x0070"] == 0x0410
    assert "Żuraw Sp. z o.o." in pdf_text(good["pdf"]) and "PO-1" in pdf_text(good["pdf"])


@pytest.mark.parametrize("settings, word", [
    ({"address": 250}, "address"), ({"baud": 14400}, "baud"), ({"ratio": 0}, "ratio"),
    ({"output_span": "0-10V"}, "output_span"), ({"threshold_percent": 201}, "threshold_percent"),
    ({"hysteresis_percent": 11}, "hysteresis_percent"), ({"range": "5A"}, "range"),
    ({"custom_output": {"low": 4, "high": 4.5}}, "custom_output"),
    ({"custom_input": {"low": 0, "high": 200}}, "custom_input"),
])
def test_an_order_outside_the_manuals_ranges_touches_nothing(open_station, settings, word):
    station = open_station()
    station.job("calibrate", "--order", order(station, **settings)).expect(2, word)
    assert truth.unit(station.bench)["transactions"] == 0
