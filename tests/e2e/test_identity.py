"""An item keeps its number, its settings and its history."""

import signal

import pytest
import truth
from station import pdf_text
from window import logged_events

METER = "keysight-34461a"


def ship(station, profile="230v-ma"):
    order = station.write("order.json", {"number": "PO-1", "settings": {"ratio": 200}})
    return station.calibrate(profile, "--order", order).expect(0).one["serial"]


def as_found(line, quantity="voltage"):
    return {(p["nominal"], p["level_percent"], p["frequency"]): p["error_percent"]
            for p in line["points"] if p["phase"] == "as-found" and p["quantity"] == quantity}


def interrupt_after_save(station, job, kind, *words, start=60, profile=None):
    """Cuts the job ever later, until it has saved a constant."""
    before = truth.unit(station.bench)
    for transaction in range(start, 600, 12):
        station.bench.call("fault", kind=kind, after=transaction)
        assert station.job(job, *words, profile=profile).status in (3, -signal.SIGKILL)
        station.bench.call("clear-faults")
        station.on_bench("recover").expect(0)
        stored = truth.unit(station.bench)["stored"]
        if any(stored.get(at) != before["stored"].get(at) for at in truth.CONSTANTS):
            return
    raise AssertionError("nothing was ever saved")


@pytest.mark.parametrize("kind", ["trip", "cut-station"])
@pytest.mark.parametrize("retry", ["rework", "verify", "calibrate"])
def test_as_found_belongs_to_the_visit(open_station, kind, retry):
    station = open_station()
    ship(station)
    station.bench.call("drift", percent=0.4)
    interrupt_after_save(station, "rework", kind, "--return-number", "RMA-7", start=130)
    line = station.job(retry).expect(0).one
    assert len(as_found(line)) == 7
    assert as_found(line)[230.94, 100, 50] == pytest.approx(0.4, abs=0.01)
    (change,) = station.records()[-1]["constants"]
    assert change["before"] / change["after"] == pytest.approx(1.004, abs=1e-4)
    text = pdf_text(line["pdf"])
    assert "Action Adjusted." in text and "As left In tolerance: the item meets" in text
    assert "As-found results are from attempt" in text
    assert retry != "rework" or ("RMA-7" in text and "up to +0.48" in text)
    # The certificate has ended the visit.
    assert abs(as_found(station.job("rework").expect(0).one)[230.94, 100, 50]) < 0.01


def test_each_range_and_the_output_keep_their_own_as_found(open_station):
    station = open_station(model="1a5a-ma", output_meter=METER)
    ship(station, "1a5a-ma")
    gain = truth.float_at(truth.unit(station.bench)["stored"], 0x8A)
    station.bench.call("poke", registers=truth.float_words(0x8A, gain * 1.004))
    interrupt_after_save(station, "rework", "trip", start=280)
    line = station.job("rework").expect(0).one
    assert as_found(line, "current")[5, 100, 50] == pytest.approx(0.4, abs=0.02)
    assert {p["nominal"] for p in line["points"] if "from_attempt" in p} == {5}
    assert len(as_found(line, "current")) == 14 and len(as_found(line, "output")) == 5


def test_a_repair_between_attempts_does_not_hide_how_the_unit_came(open_station):
    station = open_station(units=[{"gain_error_percent": 0}])
    ship(station)
    station.bench.call("drift", percent=-7)
    station.job("rework").expect(1, "beyond the adjustment range")
    station.bench.call("drift", percent=7.5)
    line = station.job("rework", "--repair", "R12").expect(0).one
    assert as_found(line)[230.94, 100, 50] == pytest.approx(-7, abs=0.02)


def test_a_killed_job_keeps_its_points(open_station):
    station = open_station()
    ship(station)
    station.bench.call("fault", kind="cut-station", after=75)
    station.job("verify").expect(-signal.SIGKILL)
    assert 2 <= len(station.on_bench("recover").expect(0).one["points"]) < 7


def test_a_shipped_unit_with_a_corrupt_table_belongs_in_rework(open_station):
    station = open_station()
    ship(station)
    station.bench.call("corrupt", what="parameters")
    station.calibrate().expect(2, "rework")
    station.job("rework").expect(0)
    assert truth.float_at(truth.unit(station.bench)["stored"], 0x71) == 200


@pytest.mark.parametrize("fill", [0, 0xFFFF, 0x3031])
def test_a_calibrated_unit_with_a_corrupt_nameplate_belongs_in_rework(open_station, fill):
    station = open_station()
    other = ship(station)
    station.bench.call("swap")
    serial = ship(station)
    station.bench.call("corrupt", what="nameplate", fill=fill)
    station.bench.call("reset-counters")
    cure = f"rework --serial {serial}"
    station.calibrate().expect(2, cure)
    station.calibrate("230v-ma", "--serial", "NEW-1").expect(2, cure)
    station.job("rework", "--serial", other).expect(2, cure)
    assert truth.unit(station.bench)["unlocks"] == 0
    station.job("rework", "--serial", serial).expect(0)
    assert truth.unit(station.bench)["serial"] == serial
    station.job("verify").expect(0)


@pytest.mark.parametrize("model", ["230v-ma", "50a-ma"])
def test_a_corrupt_nameplate_that_the_records_do_not_know(open_station, tmp_path, model):
    station = open_station(model=model)
    serial = ship(station, model)
    station.bench.call("corrupt", what="nameplate")
    station.data = tmp_path / "elsewhere"
    station.calibrate(model).expect(2, "calibrated before", "number on its case")
    assert "New;" not in pdf_text(
        station.calibrate(model, "--serial", serial).expect(0).one["pdf"]) or model == "50a-ma"


@pytest.mark.parametrize("fill", [0xFFFF, 0x0B14, 0x4141])
def test_a_bad_nameplate_is_blank_whatever_it_holds(open_station, fill):
    station = open_station()
    station.bench.call("corrupt", what="nameplate", fill=fill)
    found = station.on_bench("identify").expect(0).one
    assert (found["blank"], found["serial"], found["profile"]) == (True, None, None)
    station.bench.call("fault", kind="cut-station", after=17)
    station.calibrate().expect(-signal.SIGKILL)
    station.on_bench("recover").expect(0, "locked and in order")
    line = station.calibrate().expect(0).one
    state = truth.unit(station.bench)
    assert (state["serial"], state["hardware_type"]) == (line["serial"], 0x0B16)
    assert line["serial"][2] == "-" and state["stored"]["0x0001"] != 0xFFFF
    assert "never calibrated before. Action Adjusted." in pdf_text(line["pdf"])


@pytest.mark.parametrize("flaw", [{"nonlinearity_percent": 0.3}, {"gain_error_percent": -7}],
                         ids=str)
def test_a_failed_board_whose_number_went_to_another_is_refused(open_station, flaw):
    station = open_station(units=[flaw])
    serial = station.calibrate().expect(1).one["serial"]
    failed = truth.unit(station.bench)["id"]
    new = station.bench.call("swap")["id"]
    station.job("rework", "--serial", serial).expect(0)
    station.bench.call("insert", slot=1, id=failed)
    for job in "calibrate", "rework", "verify":
        station.job(job).expect(2, "old board")
    station.bench.call("insert", slot=1, id=new)
    station.job("verify").expect(0)


def test_only_a_person_tells_a_new_board_with_a_corrupt_table_from_the_old(open_station):
    station = open_station()
    serial = ship(station)
    station.bench.call("swap")
    station.job("rework", "--serial", serial).expect(0)
    station.bench.call("corrupt", what="parameters")
    station.job("rework").expect(2, "may be the old board")
    assert "Is this the new board" in station.attend("rework").expect(0).prompts[0]


@pytest.mark.parametrize("kind", ["trip", "cut-station"])
def test_an_aborted_run_does_not_free_a_modules_number(open_station, kind):
    station = open_station(model="host-ma")
    station.calibrate("host-ma").expect(0)

    def provision():
        return station.job("module", "--serial", "M-1", profile="module-50a")

    first = station.bench.call("swap", unit={"model": "module-50a"})["module_id"]
    provision().expect(0)
    station.bench.call("fault", kind=kind, after=40)
    assert provision().status in (3, -signal.SIGKILL)
    station.bench.call("swap", unit={"model": "module-50a"})
    provision().expect(2, "used already")
    station.job("module", profile="module-50a").expect(0)
    provision().expect(2, "used already")
    station.bench.call("module", module={"id": first})
    provision().expect(0)


def name_without_passing(station):
    station.bench.call("fault", kind="trip", after=45)
    station.calibrate().expect(3)


def test_unattended_the_output_kind_changes_only_by_measurement(open_station):
    station = open_station()
    name_without_passing(station)
    station.calibrate("230v-10v").expect(2, "a person has to confirm")
    assert truth.unit(station.bench)["hardware_type"] == 0x0B16


@pytest.mark.parametrize("profile, scenario", [
    ("230v-10v", {"output_meter": METER}), ("230v-10v", {"output_shunt_ohms": 250}),
    ("230v-10v", {"output_shunt_ohms": 500}), ("400v-ma", {}), ("200v-ma", {}),
], ids=str)
def test_a_type_that_the_measurement_does_not_show_is_taken_back(open_station, profile, scenario):
    station = open_station(units=[{"gain_error_percent": 3}], **scenario)
    name_without_passing(station)
    assert station.calibrate(profile).status != 0
    state = truth.unit(station.bench)
    assert (state["stored"]["0x0000"], state["locked"]) == (0x0B16, True)
    station.calibrate().expect(0)


def test_a_crash_leaves_no_unproven_type(open_station):
    station = open_station(output_meter=METER)
    station.calibrate().expect(0)
    station.bench.call("fault", kind="cut-station", after=60)
    station.job("rework", profile="230v-10v").expect(-signal.SIGKILL)
    station.on_bench("recover").expect(0)
    assert truth.unit(station.bench)["stored"]["0x0000"] == 0x0B16


@pytest.mark.parametrize("measured", [True, False])
def test_rework_corrects_the_output_kind_of_a_unit_that_has_passed(open_station, measured):
    station = open_station(output_meter=METER)
    with_meter = station.bench_file
    station.edit_bench(lambda bench: bench.pop("output_meter"))
    serial = station.calibrate("230v-10v").expect(0).one["serial"]
    station.calibrate("230v-ma").expect(2, "rework the unit with the right profile (--profile)")
    station.job("rework", profile="230v-ma").expect(2, "a person has to confirm")
    if measured:
        station.bench_file = with_meter
    line = (station.job if measured else station.attend)("rework", profile="230v-ma").expect(0).one
    assert truth.unit(station.bench)["stored"]["0x0000"] == 0x0B16
    assert "corrected from 0x0B26 to 0x0B16" in pdf_text(line["pdf"])
    (event,) = [e for e in logged_events(station) if e["what"] == "type-correction"]
    assert event["who"] == "Ada" and serial in event["detail"]
    assert station.job("verify").expect(0).one["profile"] == "230v-ma"


@pytest.mark.parametrize("relays", [True, False])
def test_new_units_on_a_shared_line_are_new(open_station, relays):
    station = open_station(units=2, slots_per_line=2, power_relays=relays)
    if relays:
        station.bench.call("fault", kind="trip", after=60)
        station.calibrate().expect(3)
    for line in station.calibrate().expect(0).lines:
        assert "never calibrated before. Action Adjusted." in pdf_text(line["pdf"])
    assert "As received In tolerance" in pdf_text(station.calibrate().expect(0).lines[0]["pdf"])


def test_a_unit_that_was_left_in_does_not_take_the_next_orders_settings(open_station):
    station = open_station()
    serial = ship(station)
    assert ship(station) == serial
    other = station.write("other.json", {"number": "PO-2", "settings": {"ratio": 50}})
    station.calibrate("230v-ma", "--order", other).expect(2, serial, "rework")
    assert truth.float_at(truth.unit(station.bench)["stored"], 0x71) == 200
    station.job("rework", "--order", other).expect(0)
    assert truth.float_at(truth.unit(station.bench)["stored"], 0x71) == 50


def test_a_swap_while_a_unit_is_first_read_leaves_no_false_settings(open_station):
    station = open_station()
    order = station.write("order.json", {"number": "PO-1", "settings": {"ratio": 40}})
    serial = station.calibrate("230v-ma", "--order", order).expect(0).one["serial"]
    owned = truth.unit(station.bench)["id"]
    for after in range(1, 12):
        station.bench.call("insert", id=owned)
        station.bench.call("fault", kind="swap-unit", after=after)
        station.job("verify")
        station.bench.call("clear-faults")
    assert {record["arrival"]["ratio"] for record in station.records()[1:]
            if record["serial"] == serial} == {"0x42200000"}
