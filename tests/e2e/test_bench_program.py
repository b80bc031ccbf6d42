"""calstation-bench as a program: its folder, its bench file, its commands and its refusals."""

import datetime
import json
import subprocess

import pytest

from virtual_bench import BenchError, VirtualBench, bench_program


def run(directory, *arguments):
    command = [bench_program(), "--dir", directory, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


def test_runs_in_a_long_path_and_leaves_only_its_files(tmp_path):
    directory = tmp_path / ("long" * 40)
    with VirtualBench(directory, "--units", 32) as bench:
        described = json.loads(bench.bench_file.read_text())
        assert run(directory, "send", '{"command": "inspect"}').returncode == 0
    assert described["simulated"] and described["control"] == str(directory / "control")
    assert described["slots"][31] == {"link": str(directory / "slot32")}
    assert datetime.date.fromisoformat(described["source"]["due"]) > datetime.date.today()
    assert {path.suffix for path in directory.iterdir()} == {".json"}


@pytest.mark.parametrize(
    "scenario, equipment",
    [
        ({"model": "1a5a-ma"}, set()),
        ({"model": "50a-ma"}, {"coil", "reference_meter"}),
        ({"model": "50a-ma", "coil_turns": 50}, {"coil"}),
        ({"model": "host-ma"}, {"coil", "reference_meter", "reference_module"}),
        ({"complete": True, "coil_turns": None, "output_meter": None},
         {"reference_meter", "reference_module", "ambient_sensor"}),
    ],
)
def test_bench_is_equipped_for_its_models(tmp_path, scenario, equipment):
    with VirtualBench(tmp_path, scenario=scenario) as bench:
        keys = set(json.loads(bench.bench_file.read_text()))
    assert keys - {"format", "name", "simulated", "control", "source", "slots"} == equipment


def test_unit_and_module_survive_a_restart_of_the_bench(tmp_path):
    def facts(bench):
        state = bench.call("inspect")
        return state["id"], state["stored"], bench.call("true-error")["error_percent"]

    with VirtualBench(tmp_path, "--model", "host-ma") as bench:
        bench.call("poke", registers={"0x0000": 0x0B1B})
        bench.call("drift", percent=0.3)
        before = facts(bench)
    with VirtualBench(tmp_path, "--seed", 99) as bench:
        assert facts(bench) == before
    with VirtualBench(tmp_path, "--model", "400v-ma") as bench:
        state = bench.call("inspect")
        assert (state["id"], state["model"], state["stored"]) == (2, "400v-ma", {})


@pytest.mark.parametrize(
    "text, complaint",
    [('{"format": 3}', "format is 3"), ("{", "not JSON"),
     ('{"format": 2, "unit": {"model": "57v-ma", "eeprom": "AAAA"}}', "3 bytes")],
)
def test_unreadable_unit_file_is_refused_and_kept(tmp_path, text, complaint):
    (tmp_path / "slot1.json").write_text(text)
    result = run(tmp_path)
    assert result.returncode == 2 and complaint in result.stderr
    assert (tmp_path / "slot1.json").read_text() == text


def test_second_bench_is_refused_and_the_first_goes_on(tmp_path):
    with VirtualBench(tmp_path) as bench:
        assert "another bench is running" in run(tmp_path).stderr
        assert bench.slot_path(1).exists()
        assert run(tmp_path, "swap", "--model", "57v-10v").returncode == 0
        assert bench.call("inspect")["model"] == "57v-10v"
        assert run(tmp_path, "swap", "--model", "58v-10v").returncode == 1


@pytest.mark.parametrize(
    "arguments, complaint",
    [
        (["--units", "33"], "from 1 to 32"),
        (["--settle", "soon"], "needs a number"),
        (["--model", "230v"], "unknown model"),
        (["--source", "manual", "--terminal-mode"], "only a Fluke"),
        (["swap"], "no bench is running"),
        (["send", "[]"], "not a JSON object"),
        (["dance"], "see --help"),
    ],
)
def test_bad_arguments(tmp_path, arguments, complaint):
    result = run(tmp_path, *arguments)
    assert result.returncode == 2 and complaint in result.stderr


@pytest.mark.parametrize(
    "command, keys, complaint",
    [
        ("dance", {}, "unknown command"),
        ("inspect", {"slot": 2}, "from 1 to 1"),
        ("swap", {"unit": {"gain": 1}}, 'unknown key "gain"'),
        ("swap", {"unit": 5}, "not an object"),
        ("swap", {"unit": {"model": "module-50a"}}, "takes a module"),
        ("swap", {"unit": {"model": "host-ma", "module": {"amperes": 60}}}, "not 60"),
        ("insert", {"id": 7}, "no unit 7"),
        ("poke", {"registers": {"112": 1}}, "no register"),
        ("set-level", {"level": 1}, "manual source"),
        ("fault", {"kind": "gremlins"}, "choose from"),
        ("fault", {"kind": "echo", "delay_ms": 1}, 'unknown key "delay_ms"'),
        ("fault", {"kind": "overload-value"}, "output_meter"),
        ("fault", {"kind": "open-interlock"}, "no interlock"),
        ("fault", {"kind": "swap-unit", "after": 9, "unit": {"model": "x"}}, "unknown model"),
    ],
)
def test_bad_command_is_refused_and_changes_nothing(tmp_path, command, keys, complaint):
    with VirtualBench(tmp_path) as bench:
        with pytest.raises(BenchError, match=complaint):
            bench.call(command, **keys)
        assert bench.call("inspect")["id"] == 1
