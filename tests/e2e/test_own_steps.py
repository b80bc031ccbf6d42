"""Steps that a profile adds: questions and programs."""

import hashlib
import json
import signal
from pathlib import Path

import pytest
import truth
from people import approve, job, staff
from station import ROOT, finish, pdf_text
from truth import wait_for

LEAKAGE = [{"name": "Leakage", "unit": "mA", "max": 1}]


def with_step(station, script=None, **keys):
    """A profile with one step, whose program is a shell script."""
    step = {"name": "Our test", "at": "before-adjust", **keys}
    path = station.write("own.json", {})
    if script:
        (station.data / "step.sh").write_text(f'#!/bin/sh\ncd "$(dirname "$0")"\n{script}\n')
        (station.data / "step.sh").chmod(0o755)
        step["program"] = ["./step.sh", "$(touch x); y"]
    station.write(path.name, {"extends": "230v-ma", "steps": [step]})
    return path


def leaks(value, unit="mA"):
    answer = {"measurements": [{"name": "Leakage", "value": value, "unit": unit}]}
    return f"echo '{json.dumps(answer)}'"


@pytest.mark.parametrize("at", ["before-read", "before-adjust", "after-pass"])
@pytest.mark.parametrize("value, status", [(0.25, 0), (1.5, 1)])
def test_a_programs_result_decides_and_is_kept(open_station, at, value, status):
    station = open_station()
    profile = with_step(station, f'cat >facts; echo "$1" >argument; {leaks(value)}', at=at,
                        limits=LEAKAGE)
    line = station.calibrate(profile).expect(status).one
    facts = json.loads((station.data / "facts").read_text())
    assert (facts["slot"], facts["operator"], facts["simulated"]) == (1, "Ada", True)
    assert (station.data / "argument").read_text() == "$(touch x); y\n"
    (step,) = station.records()[0]["steps"]
    assert line["steps"] == [step]
    assert (step["verdict"], step["measurements"][0]["value"]) == (line["verdict"], value)
    assert hashlib.sha256((station.data / "step.sh").read_bytes()).hexdigest() in step["digests"][0]
    text = pdf_text(line["pdf"])
    assert "Leakage" in text and f"{value} mA" in text
    assert "Our test" in station.run("report", "--simulated", "--json").expect(0).out


@pytest.mark.parametrize("script, cause", [
    ("kill -KILL $$", "crashed"), ("echo Tester off >&2; exit 4", "Tester off"),
    ("sleep 600", "0.5 s"), ("echo done", "Its output"), ("echo {}", "no measurement"),
    (leaks(0.1, "A"), "the limit is in mA"), ("yes", "64 KiB"),
])
def test_a_program_that_gives_no_result_aborts_its_slot_alone(open_station, script, cause):
    station = open_station(units=2)
    profile = with_step(station, f"""if grep -q '"slot": *1'; then {script}; else {leaks(0)}; fi""",
                        limits=LEAKAGE, timeout_s=0.5 if "sleep" in script else 60)
    first, second = station.calibrate(profile).expect(3).lines
    assert (first["verdict"], first["cause"]) == ("aborted", "step-error")
    assert cause in first["reason"]
    assert second["verdict"] == "pass" or "sleep" in script


def test_the_source_stands_by_and_a_stop_ends_the_program(open_station):
    station = open_station()
    profile = with_step(station, "sleep 600 & echo $! >new; mv new child; wait", at="after-pass")
    process = station.start(station.job_command("calibrate", profile=profile))
    wait_for((station.data / "child").exists)
    assert not station.bench.call("source")["operate"]
    process.send_signal(signal.SIGINT)
    assert finish(process).expect(3).one["verdict"] == "aborted"
    command = Path("/proc", (station.data / "child").read_text().strip(), "cmdline")
    wait_for(lambda: not command.exists() or not command.read_bytes())
    assert truth.unit(station.bench)["locked"]


def test_a_program_can_switch_its_tester_off_when_the_station_is_killed(open_station):
    station = open_station()
    profile = with_step(station, "sleep 600 & trap 'kill $!; touch off' TERM; touch on; wait")
    process = station.start(station.job_command("calibrate", profile=profile))
    wait_for((station.data / "on").exists)
    process.kill()
    finish(process)
    wait_for((station.data / "off").exists)


@pytest.mark.parametrize("key", ["for_safety", "borrows_line"])
def test_a_step_that_comes_too_late_for_its_purpose_is_refused(open_station, key):
    station = open_station()
    profile = with_step(station, "true", at="after-pass", **{key: True})
    station.calibrate(profile).expect(2, "own.json", "before-adjust")


def test_a_unit_that_is_swapped_while_the_line_is_lent_gets_no_pass(open_station):
    station = open_station()
    station.calibrate().expect(0)
    profile = with_step(station, """touch lent; until [ -e back ]; do sleep 0.02; done
                        echo '{"pass": true}'""", borrows_line=True, jobs=["verify"])
    process = station.start(station.job_command("verify", profile=profile))
    wait_for((station.data / "lent").exists)
    station.bench.call("swap")
    (station.data / "back").touch()
    assert finish(process).expect(3).one["verdict"] == "aborted"


def test_a_failed_step_for_safety_keeps_the_source_off(open_station):
    station = open_station(units=2)
    profile = with_step(station, f"""grep -q '"slot": *1' && {leaks(9)} || {leaks(0)}""",
                        at="before-read", limits=LEAKAGE, for_safety=True)
    assert [line["verdict"] for line in station.calibrate(profile).expect(3).lines] == [
        "fail", "aborted"]
    assert truth.unit(station.bench)["max_level"] == 0


@pytest.mark.parametrize("limits, answers, status", [
    ([], ["", "y", "pass"], 0), ([], ["fail"], 1), (LEAKAGE, ["0,5"], 0), (LEAKAGE, ["x", "2"], 1),
    ([], ["", "", ""], 3)])
def test_only_a_person_answers_a_question(open_station, limits, answers, status):
    station = open_station()
    profile = with_step(station, ask="Is the case whole?", limits=limits)
    station.calibrate(profile).expect(2, "--yes does not answer")
    replies = iter(answers)
    run = station.attend("calibrate", profile=profile, yes=True,
                         answer=lambda prompt: next(replies) if "case" in prompt else "")
    assert len(run.expect(status).prompts) == len(answers)


def test_a_changed_program_waits_for_an_engineer(open_station):
    station = open_station()
    staff(station)
    profile = with_step(station, leaks(0), limits=LEAKAGE)
    approve(station, "--profile", profile).expect(0)
    job(station, "operator", "calibrate", profile=profile).expect(0)
    station.bench.call("swap")
    with_step(station, leaks(0.1), limits=LEAKAGE)
    job(station, "operator", "calibrate", profile=profile).expect(2, "not approved")


@pytest.mark.parametrize("name, script", [("firmware", "load-firmware"),
                                          ("insulation", "test-insulation")])
def test_the_examples_run_on_the_virtual_bench(open_station, name, script):
    station = open_station(stepped=False)
    line = station.calibrate(ROOT / f"profiles/examples/230v-ma-{name}.json").expect(0).one
    assert [step["verdict"] for step in line["steps"]] == ["pass"]
    assert len((ROOT / f"profiles/examples/{script}.py").read_text().splitlines()) < 20
