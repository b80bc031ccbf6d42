"""The documents, as an auditor and a customer would check them."""

import hashlib
import os
import re
import shutil
import socket
import sqlite3
import stat
import subprocess
import xml.etree.ElementTree as ElementTree
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest
from station import SHARED, pdf_text

SCHEMAS = Path(os.environ.get("CALSTATION_DCC_SCHEMAS", SHARED / "dcc"))
NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
LABORATORY = {"name": "Mérőműszer Kft.", "address": "1 Példa utca, Győr", "country": "HU",
              "signatory": "Head of the laboratory"}
AWKWARD = ['<&">\'', "^XZ~JA_41", "../../x", "Łł Čč Đđ Őő Űű", "W" * 200, "%s%n{0}"]


def tool(*command, check=True):
    return subprocess.run([*map(str, command)], check=check, capture_output=True, encoding="utf-8")


def read_codes(pdf, folder):
    tool("pdftoppm", "-q", "-r", 150, "-f", 1, "-l", 1, "-singlefile", "-gray", pdf,
         folder / "page")
    return tool("zbarimg", "-q", "--raw", "--nodbus", "-Sdisable", "-Sqrcode.enable",
                folder / "page.pgm").stdout.splitlines()


def validate(xml):
    if not (SCHEMAS / "dcc.xsd").exists():
        pytest.skip("the DCC schemas are not here; set CALSTATION_DCC_SCHEMAS to their folder")
    result = subprocess.run(
        ["xmllint", "--nonet", "--noout", "--schema", SCHEMAS / "dcc.xsd", xml], text=True,
        env={**os.environ, "XML_CATALOG_FILES": str(SCHEMAS / "catalog.xml")}, capture_output=True)
    assert result.returncode == 0, result.stderr


def run_case(open_station, case):
    model, unit, job = {
        "calibrate": ("1a5a-ma", {}, "calibrate"),
        "measured": ("1000a-10v", {}, "calibrate"),
        "fail": ("230v-ma", {"nonlinearity_percent": 0.3}, "calibrate"),
        "fail-early": ("230v-ma", {"gain_error_percent": 40}, "calibrate"),
        "verify": ("400v-10v", {}, "verify"),
        "rework": ("230v-ma", {}, "rework"),
        "module": ("host-ma", {}, "module"),
    }[case]
    station = open_station(model=model, units=[unit], complete=True)
    station.write("settings.json", {"laboratory": LABORATORY,
                                    "documents": {"uncertainty_budget": True}})
    line = station.calibrate(model).one
    if job == "module":
        station.bench.call("swap", unit={"model": "module-50a"})
        line = station.job("module", profile="module-50a").one
    elif job != "calibrate":
        line = station.job(job).one
    return station, line


@pytest.mark.parametrize(
    "case", ["calibrate", "measured", "fail", "fail-early", "verify", "rework", "module"])
def test_every_job_and_verdict(open_station, tmp_path, case):
    station, line = run_case(open_station, case)
    tool("qpdf", "--check", line["pdf"])
    assert os.path.getsize(line["pdf"]) < 250_000
    text = pdf_text(line["pdf"])
    pages = int(re.search(r"Page 1 of (\d+)", text)[1])
    assert all(f"Page {page} of {pages}" in text for page in range(1, pages + 1))
    assert text.count(line["document"]) == pages + 1 and text.count("SIMULATED") == pages
    reference = station.records()[-1]["references"][-1]
    for words in (*LABORATORY.values(), line["serial"], "Customer", "Place", "Action", "Ambient",
                  "Calibrated", "Issued", date.today().isoformat(), "sine wave", "Contact",
                  reference["asset"], reference["certificate"], reference["due"],
                  "this item only", "— End of"):
        assert words in text
    if line["points"]:
        assert "As found:" in text and ("As left:" in text) == (case != "verify")
        assert "Uncertainty budget" in text
    assert ("Decision rule" in text) == (case not in ("measured", "fail-early"))
    assert ("Test report" in text) == case.startswith("fail")

    with closing(sqlite3.connect(station.data / "records.sqlite")) as database:
        (body,) = database.execute(
            "SELECT body FROM ledger WHERE kind = 'record' ORDER BY entry DESC").fetchone()
    assert read_codes(line["pdf"], tmp_path) == [
        line["document"], line["serial"], "sha256:" + hashlib.sha256(body.encode()).hexdigest()]

    check_numbers(line, text)
    validate(line["dcc"])


def check_numbers(line, text):
    """The XML has every point of the record, rounded as in the PDF, in lists of equal length."""
    rows = []
    for series in ElementTree.parse(line["dcc"]).iterfind(".//dcc:list", NAMESPACES):
        lists = [node.text.split() for node in series.iter()
                 if node.tag.endswith(("valueXMLList", "ExpandedMUXMLList", "conformityXMLList"))]
        assert len({len(values) for values in lists}) == 1
        assert {node.text for node in series.iterfind(".//si:unitXMLList", NAMESPACES)} <= {
            "\\hertz", "\\volt", "\\ampere", "\\milli\\ampere", "\\percent"}
        _, reference, reading, _, error, _ = series.findall("dcc:quantity", NAMESPACES)
        columns = [(reference, "valueXMLList"), (reading, "valueXMLList"), (error, "valueXMLList"),
                   (error, "valueExpandedMUXMLList")]
        rows += zip(*(node.find(f".//si:{name}", NAMESPACES).text.split() for node,
                      name in columns))
    assert len(rows) == len(line["points"])
    keys = ("reference", "reading", "error_percent", "uncertainty_percent")
    for row, point in zip(rows, line["points"]):
        assert " ".join(row) in text.replace("+", "")
        assert len(row[3].lstrip("0.").replace(".", "")) == 2
        for shown, key in zip(row, keys):
            assert float(shown) == pytest.approx(point[key],
                                                 abs=0.5001 * 0.1**len(shown.split(".")[1]))


def test_one_changed_byte_fails_the_stock_tool(open_station, tmp_path):
    station = open_station()
    line = station.calibrate().one
    key = station.run("certificate", "key").out.strip()
    assert stat.S_IMODE((station.data / "keys/station.key").stat().st_mode) == 0o600
    assert key in pdf_text(line["pdf"])
    for path in map(Path, (line["pdf"], line["dcc"])):
        tool("minisign", "-V", "-m", path, "-p", station.data / "keys/station.pub")
        station.run("certificate", "check", path).expect(0, "genuine", line["serial"])
        content = bytearray(path.read_bytes())
        content[len(content) // 2] ^= 1
        path.write_bytes(content)
        assert tool("minisign", "-V", "-m", path, "-P", key, check=False).returncode == 1
        alone = shutil.copy(path, tmp_path / "renamed")
        station.run("certificate", "check", alone).expect(1, "altered", line["document"])

    (station.data / "keys/station.key").rename(tmp_path / "lost")
    station.calibrate().expect(2, "station.key is gone")

    other = open_station(data=tmp_path / "other").calibrate().one
    assert other["document"] == line["document"]
    station.run("certificate", "check", other["pdf"]).expect(1, "unknown")
    station.run("certificate", "check", tmp_path / "missing.pdf").expect(2, "missing.pdf")


def test_the_same_record_gives_the_same_bytes(open_station, tmp_path):
    station = open_station()
    logo = station.data / "logo.png"
    station.write("settings.json", {"laboratory": {**LABORATORY, "logo": logo.name}})
    logo.write_bytes(b"\x89PNG\r\n\x1a\n but not really")
    station.calibrate().expect(2, "logo.png")
    noise = tmp_path / "noise.ppm"
    noise.write_bytes(b"P6 1500 400 255\n" + hashlib.shake_128().digest(1500 * 400 * 3))
    noise.replace(logo)
    line = station.calibrate().expect(0).one
    assert os.path.getsize(line["pdf"]) < 250_000
    assert len(tool("pdfimages", "-list", line["pdf"]).stdout.splitlines()) == 3

    logo.unlink()
    station.write("settings.json", {"documents": {"language": "hu", "paper": "letter"}})
    station.environment.update(TZ="EAST-11", LC_ALL="C.UTF-8", LANGUAGE="hu")
    copy = station.run("certificate", "copy", line["document"], "--out", tmp_path, "--json").one
    for key in ("pdf", "dcc"):
        for ending in ("", ".minisig"):
            assert Path(copy[key] + ending).read_bytes() == Path(line[key] + ending).read_bytes()


def test_hungarian_on_letter_paper(open_station):
    station = open_station()
    station.write("settings.json", {"documents": {"language": "hu", "paper": "letter"}})
    line = station.calibrate().expect(0).one
    text = pdf_text(line["pdf"])
    assert "Kalibrálási bizonyítvány" in text and "MEGFELELT" in text
    assert not re.search(r"\b(the|and|of|not)\b", text)
    assert "612 x 792" in tool("pdfinfo", line["pdf"]).stdout
    validate(line["dcc"])


def test_a_long_table_runs_on_with_its_headings(open_station):
    station = open_station()
    points = [{"level_percent": level} for level in range(2, 121, 2)]
    profile = station.write("dense.json", {"extends": "230v-ma", "points": points})
    pdf = station.calibrate(profile).expect(0).one["pdf"]
    for page in (2, 3):
        text = tool("pdftotext", "-q", "-layout", "-f", page, "-l", page, pdf, "-").stdout
        assert "Uncertainty" in text and "Verdict" in text and "pass" in text


@pytest.mark.parametrize("name", AWKWARD, ids=lambda name: name[:10])
def test_names_stay_text_everywhere(open_station, tmp_path, name):
    station = open_station()
    serial = name if name.isascii() and len(name) <= 21 else "S-1"
    with socket.create_server(("127.0.0.1", 0)) as printer:
        station.write("settings.json", {
            "laboratory": {"name": name, "address": name, "signatory": name},
            "labels": {"printer": f"tcp://127.0.0.1:{printer.getsockname()[1]}"}})
        order = station.write("order.json", {"number": name, "customer": name})
        station.edit_bench(lambda bench: (bench.update(name=name),
                                          bench["source"].update(asset=name)))
        line = station.calibrate("230v-ma", "--order", order, "--serial", serial, operator=name).one
        with printer.accept()[0] as connection:
            zpl = connection.makefile(encoding="utf-8").read()
    assert zpl.startswith("^XA") and zpl.count("^XZ") == 1 and "~" not in zpl
    fields = [re.sub("_(..)", lambda m: chr(int(m[1], 16)),
                     f) for f in re.findall(r"\^FH\^FD(.*)\^FS", zpl)]
    assert fields[:4] == ["QA," + serial, "TITxxP 230v-ma", "230.94 V / 0–24 mA", serial]

    words = tool("pdftotext", "-q", "-bbox", line["pdf"], "-").stdout
    assert max(float(right) for right in re.findall(r'xMax="([\d.]+)"', words)) < 550
    squeezed = "".join(tool("pdftotext", "-q", "-raw", line["pdf"], "-").stdout.split())
    assert squeezed.count("".join(name.split())) >= 8
    customer = ElementTree.parse(line["dcc"]).find(".//dcc:customer//dcc:content", NAMESPACES)
    assert customer.text == name
    assert Path(line["pdf"]).parent.parent == station.data / "documents"
    assert len(station.run("certificate", "order", name, "--out", tmp_path).out.splitlines()) == 1
    label = station.run("label", serial, "--pdf", tmp_path / "label.pdf").expect(0).out.strip()
    assert read_codes(label, tmp_path) == [serial] and serial in pdf_text(label)
    validate(line["dcc"])


def test_a_printer_that_is_off_spoils_nothing(open_station):
    station = open_station(units=[{}, {"nonlinearity_percent": 0.3}])
    with socket.socket() as printer:
        printer.bind(("127.0.0.1", 0))
        station.write("settings.json", {"labels": {
            "printer": f"tcp://127.0.0.1:{printer.getsockname()[1]}"}})
        good, bad = station.calibrate().expect(1, "calstation label").lines
        assert good["verdict"] == "pass" and good["pdf"]
        printer.listen()
        station.run("label", good["serial"]).expect(0)
        with printer.accept()[0] as connection:
            assert good["serial"] in connection.makefile(encoding="utf-8").read()
    station.run("label", bad["serial"]).expect(2, "no label")


def test_a_replacement_cites_the_original(open_station, tmp_path):
    station = open_station(units=2)
    order = station.write("order.json", {"number": "PO-9", "customer": "Old Name"})
    first, second = station.calibrate("230v-ma", "--order", order).lines
    replace = ("certificate", "replace", first["document"], "--operator", "Bo", "--json")
    station.run(*replace).expect(2, "--reason")
    new = station.run(*replace, "--reason", "The customer was renamed", "--customer",
                      "New Name").one
    assert len({first["document"], second["document"], new["document"]}) == 3
    text = pdf_text(new["pdf"])
    assert f"replaces {first['document']}. Reason: The customer was renamed" in text
    assert "New Name" in text and "Old Name" not in text
    station.run("certificate", "check", first["pdf"]).expect(1, "replaced", new["document"])
    station.run("certificate", "check", new["dcc"]).expect(0, "genuine")
    station.run(*replace, "--reason", "Again").expect(2, "replaced already")
    written = station.run("certificate", "order", "PO-9", "--out", tmp_path / "po", "--json").lines
    assert [line["document"] for line in written] == [new["document"], second["document"]]
    assert len(list((tmp_path / "po").iterdir())) == 8
    validate(new["dcc"])


def test_reverse_trace_reaches_modules_through_their_host(open_station):
    station = open_station(model="host-ma")
    station.environment["TZ"] = "WEST+24"
    host = station.calibrate("host-ma").expect(0).one
    del station.environment["TZ"]
    station.bench.call("swap", unit={"model": "module-50a"})
    module = station.job("module", profile="module-50a").expect(0).one
    record = station.records()[0]
    asset = {r["role"]: r["asset"] for r in record["references"]}
    day = record["finished"][:10]

    def trace(role, first, last):
        lines = station.run("certificate", "trace", asset[role], first, last,
                            "--json").expect(0).lines
        return [(line["document"], line["through_host"]) for line in lines]

    assert trace("reference-module", day, day) == [
        (host["document"], None), (module["document"], host["serial"])]
    assert trace("source", "2000-01-01", "2000-12-31") == []
    station.run("certificate", "trace", "TYPO", day, day).expect(2, "No record names")
    station.run("certificate", "trace", asset["source"], "1.2.2026", day).expect(2,
                                                                                 "year-month-day")


@pytest.mark.parametrize("rule, status, words", [
    ("guard-band", 1, "guard band"), ("simple", 0, "simple acceptance"),
    ("z540.3-method-6", 0, "method 6"),
])
def test_decision_rules(open_station, rule, status, words):
    station = open_station(units=[{"nonlinearity_percent": 0.097, "noise_percent": 0.0002}],
                           source_error_percent=0)
    profile = station.write("rule.json", {"extends": "230v-ma", "decision_rule": rule})
    assert words in pdf_text(station.calibrate(profile).expect(status).one["pdf"])


def test_ambient_conditions_and_warm_up(open_station):
    station = open_station()
    assert "Ambient Not recorded" in pdf_text(station.calibrate().one["pdf"])
    typed = ("--temperature", "31,5", "--humidity", "40")
    profile = station.write("room.json", {"extends": "230v-ma", "warm_up_s": 600,
                                          "temperature_c": {"min": 18, "max": 28}})
    station.bench.call("reset-counters")
    station.calibrate(profile, *typed, yes=False).expect(2, "outside the profile's window")
    assert station.bench.call("source")["changes"] == 0
    text = pdf_text(station.calibrate(profile, *typed).expect(0).one["pdf"])
    assert "31.5 °C, 40 % RH" in text and "outside the profile's window" in text
    assert "warmed up for 600 s" in text and station.records()[-1]["cycle_s"] > 600
    station.calibrate(profile, "--temperature", "73").expect(2, "Celsius")

    station = open_station(ambient={"temperature_c": 22.4, "humidity_percent": 51})
    assert "22.4 °C, 51 % RH" in pdf_text(station.calibrate("230v-ma", *typed).one["pdf"])
