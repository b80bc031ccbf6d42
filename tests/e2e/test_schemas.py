"""The published schemas say what the station reads."""

import json
import subprocess
from pathlib import Path

import jsonschema
import pytest
from station import ROOT, Station, program

SHIPPED = {
    "profile": ["profiles/*.json", "profiles/parts/*.json"],
    "instrument": ["fixtures/instruments/definitions/*.json"],
    "bench": ["fixtures/bench/examples/*.json"],
    "order": ["station/orders/examples/*.json"],
}


def complaints(kind, document):
    schema = json.loads((ROOT / "schemas" / f"{kind}.schema.json").read_text())
    jsonschema.Draft7Validator.check_schema(schema)
    return [error.message for error in jsonschema.Draft7Validator(schema).iter_errors(document)]


def texts(folder):
    return {path.name: path.read_text() for path in folder.glob("*.json")}


def test_the_schemas_are_those_of_the_shapes(tmp_path):
    writer = Path(program("CALSTATION_BUILD"), "schemas/schema-writer")
    subprocess.run([writer, tmp_path], check=True)
    assert texts(tmp_path) == texts(ROOT / "schemas"), "run: meson compile -C build update-schemas"


@pytest.mark.parametrize("kind", SHIPPED)
def test_every_shipped_file_is_valid(kind):
    paths = [path for pattern in SHIPPED[kind] for path in ROOT.glob(pattern)]
    assert paths
    for path in paths:
        assert complaints(kind, json.loads(path.read_text())) == [], path


@pytest.mark.parametrize("scenario", [
    {}, {"complete": True},
    {"units": 4, "slots_per_line": 2, "output_relays": True, "ambient": {}, "unit_link": "rtu+tcp"},
])
def test_the_virtual_benchs_file_is_valid(open_station, scenario):
    assert complaints("bench", json.loads(open_station(**scenario).bench_file.read_text())) == []


@pytest.mark.parametrize("kind, change, word", [
    ("profile", {"tolerance_percent": None, "hardware_version": "0x0102", "_why": 1}, None),
    ("profile", {"tolerance_percnt": 0.05}, "tolerance_percnt"),
    ("profile", {"readings": 3}, "3"),
    ("profile", {"decision_rule": "strict"}, "strict"),
    ("profile", {"points": [{"frequency": 50}]}, "level_percent"),
    ("bench", {"$schema": "bench.schema.json", "comment": "Line 1"}, None),
    ("bench", {"slots": [{"link": "/dev/ttyUSB0", "adress": 3}]}, "adress"),
    ("bench", {"slots": []}, ""),
    ("bench", {"format": 2}, "1"),
    ("instrument", {"baud": 19200}, None),
    ("instrument", {"terminater": "\n"}, "terminater"),
    ("settings", {"laboratory": {"name": "Lab"}, "documents": {"language": "hu"}}, None),
    ("settings", {"laboratory": {"name": "Lab", "contry": "HU"}}, "contry"),
])
def test_schema_and_station_agree(tmp_path, kind, change, word):
    station = Station(tmp_path)
    documents = {
        "profile": {"extends": "230v-ma"},
        "settings": {},
        "instrument": json.loads(
            (ROOT / "fixtures/instruments/definitions/fluke-5560a.json").read_text()),
        "bench": {"name": "B", "slots": [{"link": "/dev/ttyUSB0"}],
                  "source": {"instrument": "instrument.json", "link": "/dev/ttyUSB1", "asset": "A",
                             "certificate": "C", "due": "2099-01-01"}},
    }
    documents[kind].update(change)
    paths = {name: station.write(f"{name}.json", content) for name, content in documents.items()}
    run = station.run("plan", "--bench", paths["bench"], "--profile", paths["profile"])
    found = complaints(kind, json.loads(paths[kind].read_text()))
    if word is None:
        assert run.expect(0) and found == []
    else:
        assert run.expect(2, f"{kind}.json", word) and word in found[0]
