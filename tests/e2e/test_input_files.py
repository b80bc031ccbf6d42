"""Files and flags as people really write them."""

import json

import pytest
import truth
from station import Station

BENCH = """{"format": 1, "name": "Gyártósor 1",
 "source": {"instrument": "fluke-5560a", "link": "tcp://127.0.0.1:1",
            "asset": "CAL-001", "certificate": "K-1234", "due": "2099-06-30"},
 "slots": [{"link": "/dev/calstation-test-none"}]}
"""


@pytest.mark.parametrize("encode", [
    lambda text: text.encode("utf-8-sig"),
    lambda text: text.encode("utf-16"),
    lambda text: text.encode("utf-16-be"),
    lambda text: text.replace("\n", "\r\n").encode(),
    lambda text: ("// line 1\n" + text.replace("}]", "},]")).encode(),
])
def test_saved_in_any_unicode_form(open_station, tmp_path, encode):
    station = open_station()
    bench = {**json.loads(station.bench_file.read_text()), "name": "Gyártósor ő"}
    station.bench_file = tmp_path / "saved.json"
    station.bench_file.write_bytes(encode(
        json.dumps(bench, ensure_ascii=False).replace(", ", ",\n")))
    station.calibrate().expect(0)
    assert station.records()[0]["bench"] == "Gyártósor ő"


@pytest.mark.parametrize("due", ["2099/6/3", "2099. 06. 03.", "3.6.2099", "03 Jun 2099"])
def test_a_date_that_has_one_reading_is_taken(open_station, due):
    station = open_station()
    station.edit_bench(lambda bench: bench["source"].update(due=due))
    station.calibrate().expect(0)
    assert station.records()[0]["references"][0]["due"] == "2099-06-03"


@pytest.mark.parametrize("content, words", [
    (BENCH.encode("cp1250"), ["line 1", "code page", "UTF-8"]),
    (b"", ["line 1", "not valid JSON"]),
    (b"[]", ["one JSON object"]),
    (b" " * 2_000_000, ["1 MiB"]),
    (b"[" * 5000, ["not valid JSON"]),
    (BENCH.replace('"format": 1, ', ""), ["format"]),
    (BENCH.replace('"format": 1', '"format": 2'), ["newer"]),
    (BENCH.replace('"slots"', '"slot"'), ['Did you mean "slots"']),
    (BENCH.replace('"K-1234",', '"K-1234"'), ["line 3, column"]),
    (BENCH.replace('"asset"', '"due": "2099-01-01", "asset"'), ["line 3", "twice"]),
    (BENCH.replace("2099-06-30", "30/06/2099"), ["source.due", "year-month-day"]),
    (BENCH.replace("2099-06-30", "2099-02-30"), ["source.due"]),
    (BENCH.replace("5560a", "5500a"), ["source.instrument", "fluke-5560a"]),
    (BENCH.replace("fluke-5560a", "keysight-34461a"), ["cannot serve"]),
    (BENCH.replace("fluke-5560a", "meatest-m133c"), ["source.accuracy"]),
    (BENCH.replace("/dev/calstation-test-none", "COM3"), ["slots[1].link", "/dev/ttyUSB0"]),
    (BENCH.replace('none"', 'none", "address": 250'), ["slots[1].address", "from 1 to 249"]),
    (BENCH.replace('"name"', '"max_ambient_c": 23,5, "name"'), ["decimal point"]),
    (BENCH.replace('"name"', "“name”"), ["straight quotes"]),
], ids=lambda value: " ".join(value) if isinstance(value, list) else "")
def test_a_bad_bench_file_names_the_place_and_the_cure(tmp_path, content, words):
    path = tmp_path / "line-1.json"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    Station(tmp_path / "data").run("identify", "--bench", path).expect(2, "line-1.json", *words)


@pytest.mark.parametrize("content, words", [
    ({"tolerance_percnt": 0.05}, ['Did you mean "tolerance_percent"']),
    ({"tolerance_percent": "0,05"}, ["decimal point"]),
    ({"readings": 3}, ["readings", "from 5"]),
    ({"points": [{"level_percent": 100}, {"level_percent": 121}]}, ["points[2].level_percent"]),
    ({"points": [{"level_percent": 50}]}, ["100 % at 50 Hz"]),
    ({"extends": "mine.json"}, ["circle"]),
    ({"extends": "231v-ma"}, ["231v-ma", "230v-ma"]),
])
def test_a_bad_profile_names_the_place_and_the_cure(open_station, content, words):
    station = open_station()
    path = station.write("mine.json", {"extends": "230v-ma", **content})
    station.calibrate(path).expect(2, "mine.json", *words)


def test_a_profile_cannot_raise_the_level_above_the_units_own_nominal(open_station):
    station = open_station(model="100v-ma")
    path = station.write("mine.json",
                         {"extends": "100v-ma", "input": {"ranges": [{"nominal": 400}]}})
    station.calibrate(path).expect(3, "nominal value of 100")
    assert truth.unit(station.bench)["max_level"] == 0


def test_the_owners_profile_of_the_same_name_comes_first(open_station):
    station = open_station()
    station.write("profiles/230v-ma.json", {"extends": "230v-ma", "readings": 8})
    station.calibrate().expect(0)
    assert station.job("verify").one["points"][0]["readings"] == 8


@pytest.mark.parametrize("words, keys, message", [
    (["--serial", "X" * 22], {}, "21 characters"),
    (["--serial", "Ő-1"], {}, "unaccented"),
    (["--serial", "A", "--serial", "B"], {}, "one for each slot"),
    ([], {"operator": " "}, "empty"),
    ([], {"operator": "a\nb"}, "control character"),
    ([], {"profile": None}, "--profile"),
    ([], {"profile": "module-50a"}, "module job"),
    (["--frobnicate"], {}, "--help"),
    (["Lovelace"], {}, "quotes"),
])
def test_bad_flags_touch_nothing(open_station, words, keys, message):
    station = open_station()
    station.job("calibrate", *words, **{"profile": "230v-ma", **keys}).expect(2, message)
    assert truth.unit(station.bench)["unlocks"] == 0 and station.records() == []
