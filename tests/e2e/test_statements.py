"""Each sentence of page 1, held to the record."""

import re
import shutil
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest
import truth
from station import pdf_text
from test_certificates import LABORATORY, tool, validate
from test_records import rechain, unguarded

EXACT = {"nonlinearity_percent": 0, "noise_percent": 0.0002}
# Each statement's words in English and in Hungarian, and the DCC's word for it.
SAYS = {
    "new": ("New, and never calibrated", "Új, korábban nem kalibrált", None),
    "in": ("In tolerance", "Tűrésen belül", "pass"),
    "out": ("out of tolerance", "tűrésen kívül", "fail"),
    "band": ("conformity could not be shown", "nem volt igazolható", "conditionalPass"),
    "faulty": ("failed its test", "nem felelt meg a vizsgálaton", "fail"),
    "no limit": ("without a statement of conformity", "megfelelőségi nyilatkozat nélkül", None),
    "unmeasured": ("Not measured.", "Nem volt mérés.", None),
    "repaired only": ("Repaired; not adjusted.", "Javítva; nem volt beszabályozás.", None),
    "adjusted": ("Adjusted.", "Beszabályozva.", None),
    "untouched": ("Not adjusted.", "Nem volt beszabályozás.", None),
    "repaired": ("Repaired and adjusted.", "Javítva és beszabályozva.", None),
}
# The model, its unit, the drift before a second job, that job, and what page 1 must open with.
CASES = {
    "new": ("230v-ma", {}, 0, None, "new", "adjusted", "in"),
    "new, two ranges": ("1a5a-ma", {}, 0, None, "new", "adjusted", "in"),
    "new, bent": ("230v-ma", {"nonlinearity_percent": 0.3}, 0, None, "new", "adjusted", "out"),
    "new, faulty": ("230v-ma", {"gain_error_percent": 12}, 0, None, "new", "untouched", "faulty"),
    "new, no limit": ("1000a-10v", {}, 0, None, "new", "adjusted", "no limit"),
    "again": ("230v-ma", {}, 0.3, "calibrate", "out", "adjusted", "in"),
    "verified": ("230v-ma", {}, 0, "verify", "in", "untouched", "in"),
    "verified, off": ("230v-ma", {}, 0.3, "verify", "out", "untouched", "out"),
    "verified, at the edge": ("230v-ma", EXACT, 0.076, "verify", "band", "untouched", "band"),
    "returned, good": ("230v-ma", {}, 0, "rework", "in", "untouched", "in"),
    "returned, off": ("230v-ma", {}, 0.3, "rework", "out", "repaired", "in"),
    "returned, at the edge": ("230v-ma", EXACT, 0.076, "rework", "band", "repaired", "in"),
    "returned, faulty": ("230v-ma", {}, 9, "rework", "unmeasured", "repaired only", "faulty"),
    "module": ("host-ma", {}, 0, "module", "new", "adjusted", "in"),
}


def first_page(pdf):
    return " ".join(tool("pdftotext", "-raw", "-l", 1, pdf, "-").stdout.split())


def run_case(station, model, drift, kind):
    order = station.write("order.json", {"number": "PO-1", "customer": "Example GmbH",
                                         "settings": {"ratio": 2.5, "address": 33}})
    line = station.calibrate(model, "--order", order).one
    station.bench.call("drift", percent=drift)
    if kind == "module":
        station.bench.call("swap", unit={"model": "module-50a"})
        return station.job(kind, profile="module-50a").one
    repair = ("--repair", "R12") if kind == "rework" and drift else ()
    return station.job(kind, *repair, profile=model).one if kind else line


@pytest.mark.parametrize("language", ["en", "hu"])
@pytest.mark.parametrize("case", CASES)
def test_page_one(open_station, case, language):
    model, unit, drift, kind, *expected = CASES[case]
    station = open_station(model=model, units=[unit], complete=True)
    station.write("settings.json", {"laboratory": {**LABORATORY, "manufacturer": "Maker Ltd",
                                                   "signatory": "Bo"},
                                    "documents": {"language": language}})
    line = run_case(station, model, drift, kind)
    record, page = station.records()[-1], first_page(line["pdf"])
    mark = "." if language == "en" else ","
    dcc = ElementTree.parse(line["dcc"])
    place = 0
    for name, phase, kind_of in zip(("asReceived", "action", "asLeft"),
                                    ("as-found", None, "as-left"), expected):
        statement = dcc.find(f".//*[@id='{name}']")
        sentence = statement.findtext("{*}declaration/{*}content")
        place = page.index(sentence, place)
        assert SAYS[kind_of][language == "hu"] in sentence
        assert statement.findtext("{*}conformity") == SAYS[kind_of][2]
        if kind_of in ("out", "band"):
            points = [point for point in record["points"]
                      if point["phase"] == phase or kind == "verify"]
            worst = max(points, key=lambda p: abs(p["error_percent"]) / p["tolerance_percent"])
            shown = re.search(rf"[-+]\d+\{mark}\d+", sentence)[0].replace(",", ".")
            assert float(shown) == pytest.approx(worst["error_percent"], abs=0.00501)
            assert (abs(worst["error_percent"]) > 0.1) == (kind_of == "out")
            assert f"±0{mark}1 %" in sentence
    assert place < page.index("TITxxP")
    assert (expected[1] in ("adjusted", "repaired")) == bool(record["constants"])

    facts = [record["serial"], record["profile"], record["profile_digest"][:8], record["operator"],
             record["finished"][:10], record["bench"], "Maker Ltd", LABORATORY["name"],
             f"{record['ambient']['temperature_c']:g} °C".replace(".", mark)]
    facts += [used[key] for used in record["references"] for key in ("asset", "certificate", "due")]
    if kind != "module":
        facts.append("Example GmbH")
    if kind != "module":
        left = truth.unit(station.bench)["stored"]
        facts += [f" {truth.float_at(left, 0x71):g}".replace(".", mark),
                  f"{left['0x0070'] & 0xFF}, 38400 baud, 8N1"] if "0x0070" in left else []
    assert [fact for fact in facts if fact not in page] == []

    text = pdf_text(line["pdf"])
    assert not re.search(r"aside|start again|calstation recover|Authorised|does not meet", text)
    if language == "hu":
        assert not re.search(r"\b(the|and|of|not)\b|\d\.\d+ (%|V|A|Hz|mA)", text)
    elif line["verdict"] != "fail" and expected[0] == "new":
        assert "fail" not in text
    check_dcc_rules(dcc)
    validate(line["dcc"])


def check_dcc_rules(dcc):
    assert re.fullmatch(r"v\d+\.\d+\.\d+", dcc.findtext(".//{*}usedSoftware//{*}release"))
    assert re.fullmatch(r"v\d+\.\d+\.\d+", dcc.findtext(".//{*}dccSoftware//{*}release"))
    assert dcc.findtext(".//{*}countryCodeISO3166_1") == "HU"
    assert all(node.get("id") and node.get("refType") for node in dcc.iterfind(".//{*}result"))
    assert {"basic_serialNumber", "basic_certificateNumber", "basic_calibrationMethod"} <= {
        node.get("refType") for node in dcc.iter()}


@pytest.mark.parametrize("keys, words", [
    ({"tolerance_percent": 0.5}, "limit is ±0.5 % of nominal. The maker's is ±0.1 % of nominal"),
    ({"output": {"tolerance": 0.3}}, "is ±0.3 mA. The maker's is ±0.1 mA"),
    ({"points": [{"level_percent": 100}]}, "6 of the 12 standard points. It leaves out: 0.5 %"),
    ({"decision_rule": "simple"}, "is simple acceptance. The standard one is guard band"),
    ({"minimum_tur": 1}, "(TUR) of 1. The standard one needs 2"),
    ({"tolerance_percent": 0.08}, None),
])
def test_a_laxer_profile_gives_both_figures(open_station, keys, words):
    station = open_station()
    profile = station.write("own.json", {"extends": "230v-ma", **keys})
    page = first_page(station.calibrate(profile).expect(0).one["pdf"])
    assert words in page if words else "This procedure" not in page


def test_a_level_is_the_one_that_was_applied(open_station):
    station = open_station(model="1a5a-ma", source="manual", reference_meter={"shunt_ohms": 0.1})

    def set_a_little_low(prompt):
        asked = re.search(r"Set the source to (\S+) A (?:at )?(\S+) Hz", prompt.replace(",", ""))
        level = round(float(asked[1]) * 0.989, 5) if asked else 0
        station.bench.call("set-level", level=level, unit="A",
                           frequency=float(asked[2]) if asked else 50)
        return level or ""

    line = station.attend("calibrate", profile="1a5a-ma", answer=set_a_little_low).expect(0).one
    text = pdf_text(line["pdf"])
    for point in line["points"]:
        level = 100 * point["reference"] / point["nominal"]
        assert f" {round(level, 2 if level < 1 else 1):g} {point['frequency']:g} " in text
    assert " 118.7 50 " in text and "Level at 50 Hz" in text and "47.5 52.5" in text


def test_a_renamed_customer_stays_with_the_unit(open_station, tmp_path):
    station = open_station()
    first = station.calibrate().one
    assert "Stock" in pdf_text(first["pdf"])
    assert "Stock" not in pdf_text(station.job("rework").one["pdf"])
    station.run("certificate", "replace", first["document"], "--operator", "Bo", "--reason", "Sold",
                "--customer", "Buyer AG").expect(0)
    assert "Buyer AG" in pdf_text(station.job("rework").one["pdf"])
    label = station.run("label", first["serial"], "--pdf", tmp_path / "label.pdf").out.strip()
    assert station.records()[-1]["finished"][:10] in pdf_text(label)


def signature_of(pdf):
    return tool("pdfsig", "-nocert", pdf, check=False).stdout


def test_a_customer_checks_the_pdf_with_poppler(open_station, tmp_path):
    line = open_station().calibrate().one
    for words in ("Signature is Valid", "Total document signed", "ETSI.CAdES.detached"):
        assert words in signature_of(line["pdf"])
    for command in (["pdftotext"], ["pdftoppm", "-r", 20]):
        assert tool(*command, line["pdf"], tmp_path / "out").stderr == ""
    tool("pdfdetach", "-save", 1, "-o", tmp_path / "dcc", line["pdf"])
    assert (tmp_path / "dcc").read_bytes() == Path(line["dcc"]).read_bytes()
    content = Path(line["pdf"]).read_bytes()
    for at in (200, len(content) // 2, content.index(b"/EmbeddedFile ") + 300, len(content) - 40):
        (tmp_path / "x.pdf").write_bytes(content[:at] + bytes([content[at] ^ 1]) + content[at + 1:])
        assert "Signature is Valid" not in signature_of(tmp_path / "x.pdf")
    (tmp_path / "cms").write_bytes(bytes.fromhex(re.search(rb"/Contents <(\w+)",
                                                           content)[1].decode()))
    parsed = tool("openssl", "cms", "-cmsout", "-print", "-inform", "DER", "-in", tmp_path / "cms")
    assert "signingCertificateV2" in parsed.stdout and "signingTime" not in parsed.stdout


def make_pkcs12(folder, days, *options):
    def openssl(*words):
        subprocess.run(["openssl", *map(str, words)], cwd=folder, check=True, capture_output=True)
    openssl("req", "-new", "-newkey", "rsa:2048", "-nodes", "-keyout", "k", "-out", "r", "-subj",
            "/CN=Example Works")
    openssl("x509", "-req", "-in", "r", "-signkey", "k", "-days", days, "-out", "c")
    openssl("pkcs12", "-export", "-inkey", "k", "-in", "c", "-out", "company.p12", "-passout",
            "pass:s3cret", *options)


@pytest.mark.parametrize("options", [(), ("-legacy",)])
def test_a_company_key(open_station, tmp_path, options):
    station = open_station()
    station.write("settings.json", {"signing": {"pkcs12": "company.p12", "password_file": "pw"}})
    (station.data / "pw").write_text("wrong\n")
    station.calibrate().expect(2, "company.p12")
    make_pkcs12(station.data, -1, *options)
    station.calibrate().expect(2, "company.p12", "password")
    (station.data / "pw").write_text("s3cret\r\n", encoding="utf-16")
    station.calibrate().expect(2, "company.p12", "expired on")
    assert truth.unit(station.bench)["transactions"] == 0
    make_pkcs12(station.data, 10, *options)
    line = station.calibrate().expect(0, "days left").one
    assert re.search("Example Works.*Signature is Valid", signature_of(line["pdf"]), re.S)

    issued = Path(line["pdf"]).read_bytes()
    (station.data / "company.p12").unlink()
    shutil.rmtree(station.data / "documents")
    station.run("certificate", "copy", line["document"]).expect(0)
    assert Path(line["pdf"]).read_bytes() == issued


@pytest.mark.parametrize("kind, chained", [("record", False), ("record", True),
                                           ("document", False), ("document", True)])
def test_nothing_is_signed_from_an_edited_database(open_station, tmp_path, kind, chained):
    station = open_station(units=2)
    station.write("settings.json", {"laboratory": {"name": "Ada"}})
    good, edited = station.calibrate().lines
    shutil.rmtree(station.data / "documents")
    with unguarded(station) as database:
        database.execute("UPDATE ledger SET body = replace(body, 'Ada', 'Eve') WHERE entry ="
                         " (SELECT max(entry) FROM ledger WHERE kind = ?)", (kind,))
        if chained:
            rechain(database)
    station.run("certificate", "copy", edited["document"]).expect(2, "records check")
    station.run("certificate", "replace", edited["document"], "--operator", "Bo", "--reason",
                "Typo").expect(2, "records check")
    assert not (station.data / "documents").exists()
    station.run("certificate", "copy", good["document"]).expect(2 if chained else 0)


def test_no_file_is_overwritten_with_other_bytes(open_station):
    station = open_station()
    pdf = Path(station.calibrate().one["pdf"])
    issued = pdf.read_bytes()
    pdf.write_bytes(b"another ledger's document")
    station.run("certificate", "copy", pdf.name.split("_")[0]).expect(0)
    assert pdf.read_bytes() == issued
    assert b"another ledger's document" in [path.read_bytes() for path in pdf.parent.iterdir()]


def test_a_check_tells_what_has_happened_since(open_station):
    station = open_station()
    pdf = station.calibrate().one["pdf"]
    assert "since" not in station.run("certificate", "check", pdf).expect(0).out
    station.bench.call("drift", percent=0.3)
    station.job("verify").expect(1)
    assert "adjusted" not in station.run("certificate", "check", pdf).expect(0, "failed since").out
    latest = station.job("rework").expect(0).one["pdf"]
    found = station.run("certificate", "check", pdf, "--json").expect(0).one
    assert found["state"] == "genuine" and found["failed_since"] and found["adjusted_since"]
    assert "since" not in station.run("certificate", "check", latest).out
