"""No unit gets more than it can bear, whatever is left in the fixture."""

import pytest
import truth

MIXED = [{"model": "400v-ma"}, {"model": "100v-ma"}]


def verdicts(run):
    return {line["slot"]: line["verdict"] for line in run.lines}


def highest(station, slot):
    return truth.unit(station.bench, slot)["max_level"]


def leave_at_address_33(station, slots=(2,)):
    order = station.write("order.json", {"number": "1", "settings": {"address": 33}})
    station.calibrate("100v-ma", "--order", order).expect(0)
    station.bench.call("reset-counters")
    for slot in range(1, len(station.bench.call("inspect")["slots"]) + 1):
        if slot not in slots:
            station.bench.call("swap", slot=slot, unit={"model": "400v-ma"})


@pytest.mark.parametrize("scenario", [
    {}, {"slots_per_line": 3}, {"slots_per_line": 3, "unit_link": "modbus+tcp"},
], ids=str)
def test_units_that_an_order_left_at_another_address_are_found(open_station, scenario):
    station = open_station(units=3, model="100v-ma", **scenario)
    leave_at_address_33(station, (2, 3))
    station.calibrate("400v-ma").expect(2, "Slot 2", "wrong model")
    assert station.bench.call("source")["changes"] == 0


@pytest.mark.parametrize("scenario", [{}, {"slots_per_line": 3}], ids=str)
def test_slots_that_are_said_to_be_empty_are_listened_to(open_station, scenario):
    station = open_station(units=3, model="100v-ma", **scenario)
    leave_at_address_33(station, (2, 3))
    station.calibrate("400v-ma", "--slots", "1").expect(2, "Slot 2 is left out", "Take it out")
    assert station.bench.call("source")["changes"] == 0


def test_a_unit_that_was_only_heard_by_a_refused_job_is_found_again(open_station):
    station = open_station(units=[{"model": "400v-ma"}, {"model": "100v-ma", "returned": True}])
    station.job("rework").expect(2, "address 17")
    station.calibrate("400v-ma").expect(2, "Slot 2", "wrong model")


def test_a_unit_at_a_known_address_on_a_line_without_relays(open_station):
    station = open_station(model="100v-ma")
    leave_at_address_33(station, (1,))
    station = open_station(units=[*MIXED, None], slots_per_line=3, power_relays=False)
    station.bench.call("poke", slot=2, registers={"0x0070": 0x0421})
    station.calibrate("400v-ma").expect(2, "address 33", "any of slots 2-3")
    station.calibrate("400v-ma", "--slots", "1,2").expect(3, "wrong model")
    assert highest(station, 2) < 0.41


@pytest.mark.parametrize("after", [1, 5, 12, 30, 42])
def test_a_unit_that_falls_silent_before_its_proof_is_still_there(open_station, after):
    station = open_station(units=MIXED)
    station.bench.call("fault", kind="lose-reply", slot=2, after=after)
    assert verdicts(station.calibrate("400v-ma").expect(3, "slot 2"))[1] == "aborted"
    # The next job has not heard it at all.
    station.calibrate("400v-ma").expect(2, "fell silent in an earlier job", "--slots")
    assert highest(station, 2) < 0.41
    station.bench.call("remove", slot=2)
    assert verdicts(station.calibrate("400v-ma", "--slots", "1").expect(0)) == {1: "pass"}
    assert verdicts(station.calibrate("400v-ma").expect(3))[1] == "pass"


def test_yes_in_a_terminal_does_not_say_that_a_unit_was_taken_out(open_station):
    station = open_station(units=MIXED)
    station.bench.call("fault", kind="lose-reply", slot=2, after=30)
    assert station.attend("calibrate", profile="400v-ma", yes=True).expect(3).prompts == []
    assert highest(station, 2) < 0.41


def test_a_lost_unit_that_bore_the_level_holds_only_higher_ones(open_station):
    station = open_station(units=2, model="100v-ma")
    station.bench.call("fault", kind="lose-reply", slot=2, after=135)
    station.calibrate("100v-ma").expect(3)
    station.bench.call("swap", slot=1)
    assert verdicts(station.calibrate("100v-ma"))[1] == "pass"
    station.bench.call("swap", slot=1, unit={"model": "400v-ma"})
    station.calibrate("400v-ma").expect(2, "fell silent")
    assert highest(station, 2) <= truth.HIGHEST_LEVEL


@pytest.mark.parametrize("relays", [False, True])
def test_a_person_takes_a_unit_out_and_hears_of_its_supply(open_station, relays):
    station = open_station(units=MIXED, power_relays=relays)

    def take_out(prompt):
        assert not station.bench.call("source")["operate"] and highest(station, 2) < 0.41
        assert truth.unit(station.bench, 2)["powered"] == ("supply live" in prompt) != relays
        station.bench.call("remove", slot=2)
        return ""

    run = station.attend("calibrate", profile="400v-ma", answer=take_out)
    assert verdicts(run) == {1: "pass", 2: "fail"} and len(run.prompts) == 1
    assert ("supply live" in run.err.split("Finish and record")[1]) != relays


def test_a_person_who_only_confirms_is_not_believed(open_station):
    station = open_station(units=MIXED)
    station.attend("calibrate", profile="400v-ma").expect(3, "Take it out and start again")
    assert highest(station, 2) < 0.41


def test_wiring_prompts_and_refusals_name_the_live_supply(open_station):
    station = open_station(model="1a5a-ma")
    prompts = station.attend("calibrate", profile="1a5a-ma").expect(0).prompts
    assert prompts and all("auxiliary supply is live" in prompt for prompt in prompts)
    station.calibrate("230v-ma").expect(2, "Take it out", "auxiliary supply live")
    station = open_station(power_relays=True, units=[{"returned": True}])
    assert "auxiliary" not in station.job("rework", profile="100v-ma").expect(2, "Take it out").err
    assert not truth.unit(station.bench)["powered"]


@pytest.mark.parametrize("batch, board", [("115v", "100v"), ("230v", "200v")])
@pytest.mark.parametrize("gain", [-5, -4.5, 0])
def test_the_next_smaller_model_is_held_at_the_opening_level(open_station, batch, board, gain):
    station = open_station(units=[{"model": f"{batch}-ma"},
                                  {"model": f"{board}-ma", "gain_error_percent": gain}])
    station.calibrate(f"{batch}-ma").expect(3, "wrong model")
    assert highest(station, 2) < 0.12


def test_the_whole_adjustment_range_passes_the_opening_level(open_station):
    station = open_station(model="115v-ma", units=[{"gain_error_percent": g} for g in (4.9, -4.9)])
    station.calibrate("115v-ma").expect(0)


def test_a_wider_adjustment_range_narrows_the_opening_limit(open_station):
    station = open_station(units=[{"model": "100v-ma", "gain_error_percent": -9.5}])
    wide = station.write("wide.json", {"extends": "115v-ma", "adjustment_range_percent": 10})
    station.calibrate(wide).expect(1, "wrong model")
    assert highest(station, 1) < 0.12


@pytest.mark.parametrize("unit, fault", [({"model": "400v-ma"}, None), ({}, "open-input")], ids=str)
def test_a_unit_that_reads_low_stops_nobody(open_station, unit, fault):
    station = open_station(model="100v-ma", units=[{}, unit])
    if fault:
        station.bench.call("fault", kind=fault, slot=2)
    assert verdicts(station.calibrate("100v-ma"))[1] == "pass"
    truth.assert_safe(station.bench, (1, 2))


def test_a_reading_that_is_frozen_low_proves_nothing(open_station):
    station = open_station(units=MIXED)
    station.bench.call("fault", kind="frozen-reading", slot=2, after=20)
    station.calibrate("400v-ma").expect(3)
    assert highest(station, 2) < 0.41


def test_a_unit_that_left_on_the_1_a_range_is_proved_again_for_5_a(open_station):
    station = open_station(model="1a5a-ma", units=[{}, {"gain_error_percent": -7}])
    assert verdicts(station.calibrate("1a5a-ma")) == {1: "pass", 2: "fail"}
    truth.assert_safe(station.bench, (1, 2))


def test_slots_leaves_the_others_out(open_station):
    station = open_station(units=[{}, None, {}, {}, None])
    run = station.calibrate("230v-ma", "--slots", "1,3-4",
                            *"--serial A --serial B --serial C".split())
    assert [(line["slot"], line["serial"]) for line in run.expect(0).lines] == [
        (1, "A"), (3, "B"), (4, "C")]
    assert "taken for empty" not in run.err and len(station.records()) == 3
    # Units that stay in are not touched, and get no record.
    station.bench.call("reset-counters")
    assert verdicts(station.job("verify", "--slots", "3").expect(0, "left out")) == {3: "pass"}
    assert truth.unit(station.bench, 1)["restarts"] == 0 and len(station.records()) == 4


def test_units_that_stay_in_on_a_shared_line_are_proved_in_turn(open_station):
    station = open_station(units=3, slots_per_line=3)
    station.calibrate().expect(0)
    station.bench.call("swap", slot=2)
    assert verdicts(station.calibrate("230v-ma", "--slots", "2").expect(0)) == {2: "pass"}
    assert station.bench.call("source")["live_relay_moves"] == 0


@pytest.mark.parametrize("text", ["", "0", "3", "2-1", "1,,2", "a", "1-", "-1"])
def test_a_bad_list_of_slots(open_station, text):
    open_station(units=2).calibrate("230v-ma", "--slots", text).expect(2, "--slots", "1 to 2")


def test_a_number_for_a_slot_that_is_left_out(open_station):
    run = open_station(units=2).calibrate("230v-ma", "--slots", "1", "--serial", "A", "--serial",
                                          "B")
    run.expect(2, "Slot 2 is left out")


def test_a_silent_slot_unattended_counts_and_is_warned_of(open_station):
    run = open_station(units=[{}, None]).calibrate().expect(3, "Warning: Silent slots", "--slots")
    assert verdicts(run) == {1: "pass", 2: "aborted"}


def test_a_person_confirms_the_silent_slots_in_one_prompt(open_station):
    run = open_station(units=[None, {}, None, None]).attend("calibrate", profile="230v-ma")
    assert verdicts(run.expect(0)) == {2: "pass"}
    assert run.prompts == ["Nothing answers in slots 1, 3-4. Look at them: are they empty?"]


def test_a_person_who_sees_a_silent_unit_has_to_take_it_out(open_station):
    station = open_station(units=[*MIXED, None])
    station.bench.call("fault", kind="lose-reply", slot=2)
    answers = iter(["26-000123", "1", "2"])

    def answer(prompt):
        if "Take the unit out of slot 2" not in prompt:
            return next(answers)
        assert highest(station, 2) < 0.41
        station.bench.call("remove", slot=2)
        return ""

    run = station.attend("calibrate", profile="400v-ma", answer=answer)
    assert verdicts(run) == {1: "pass", 2: "aborted"} and len(run.prompts) == 4


def test_presence_switches(open_station):
    station = open_station(units=[{"model": "400v-ma"}, None], presence=True)
    assert verdicts(station.calibrate("400v-ma").expect(0)) == {1: "pass"}
    station.bench.call("swap", slot=2, unit={"model": "100v-ma", "returned": True})
    station.calibrate("400v-ma").expect(3, "holds a unit, which is silent")
    assert highest(station, 2) < 0.41
    station.bench.call("remove", slot=1)
    station.bench.call("remove", slot=2)
    station.calibrate("400v-ma").expect(2, "Every slot is empty")


def test_a_presence_switch_vouches_for_a_unit_that_was_pulled_out(open_station):
    station = open_station(units=MIXED, presence=True)
    station.bench.call("fault", kind="remove-unit", slot=2, after=30)
    assert verdicts(station.calibrate("400v-ma")) == {1: "pass", 2: "aborted"}


def test_a_broken_presence_switch_hides_no_unit(open_station):
    station = open_station(units=MIXED, presence=True)
    station.edit_bench(lambda bench: bench["slots"][1]["presence"].update(input=9))
    station.on_bench("doctor").expect(2, "presence switch is open")
    station.bench.call("fault", kind="lose-reply", slot=2, after=30)
    station.calibrate("400v-ma").expect(3, "Check the switch")
    assert highest(station, 2) < 0.41
    station.edit_bench(lambda bench: bench["slots"][1]["presence"].update(input=99))
    station.calibrate("400v-ma").expect(2, "presence switch of slot 2 cannot be read")
    station.edit_bench(lambda bench: bench["slots"][1]["presence"].update(input=1))
    station.calibrate("400v-ma").expect(2, "input 1 of board 1", "in use")
