"""The Records and Bench pages, the preferences, and every page's layout."""

import datetime
import json
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from station import Station, pdf_text
from window import PAGES, Display, Window, logged_events, shorten_profiles

pytestmark = pytest.mark.slow

SECTIONS = ["general", "source", "slots", "output_meter", "reference_meter", "accessories",
            "fixture", "laboratory"]


def serials(window):
    return [row[1] for row in window.find("rows").cells]


def install_viewer(home):
    """Makes the user's PDF viewer one that copies the file to the path that is returned."""
    applications = home / ".local/share/applications"
    applications.mkdir(parents=True)
    (applications / "viewer.desktop").write_text(
        f"[Desktop Entry]\nType=Application\nName=Viewer\nExec=ln %f {home}/viewed.pdf\n")
    (applications / "mimeapps.list").write_text(
        "[Default Applications]\napplication/pdf=viewer.desktop\n")
    return home / "viewed.pdf"


def test_records_are_found_and_their_documents_handed_out(open_station, open_window, tmp_path):
    station = open_station(units=[{}, {"nonlinearity_percent": 0.3}])
    shorten_profiles(station)
    station.calibrate("230v-ma", "--serial", "A-1", "--serial", "B-2").expect(1)
    station.bench.call("swap", unit={"model": "400v-10v"})
    station.calibrate("400v-10v", "--serial", "A-3", "--serial", "A-4", operator="Night shift")
    viewed = install_viewer(tmp_path / "home")
    window = open_window(station)
    window.go_to("records")

    def expect(*found):
        window.wait(lambda: serials(window) == list(found), found)

    expect("A-4", "A-3", "B-2", "A-1")
    window.type("A-")
    expect("A-4", "A-3", "A-1")
    window.fill("filter_operator", "night")
    expect("A-4", "A-3")
    window.choose("filter_profile", "230v-ma")
    expect()
    window.fill("filter_operator", "")
    window.fill("filter_serial", "")
    window.choose("filter_verdict", "FAIL")
    expect("B-2")
    window.fill("filter_from", "2999-01")
    window.until("found", "not a date")
    window.type("-01")
    window.until("found", "Found: 0")
    window.fill("filter_from", "")
    window.until("view", "B-2", "FAIL", "Set the item aside", "SIM-R", "115.47 V")
    assert window.find("record_chart").name.endswith("Points: 3")

    window.click("open_paper")
    window.wait(viewed.exists, "the viewer")
    assert "B-2" in pdf_text(viewed)
    window.click("export_paper")
    window.choose_file()
    window.until("notice", "is exported")
    (exported,) = window.home.glob("SIM-R*.pdf")
    assert exported.read_bytes() == viewed.read_bytes()


def test_the_printer_gets_the_document_itself(open_station, open_window):
    station = open_station()
    shorten_profiles(station)
    pdf = Path(station.calibrate().expect(0).one["pdf"])
    # GTK's print-to-file loses its stream, with too short a trace for a suppression.
    window = open_window(station, environment={"LSAN_OPTIONS": "detect_leaks=0"})
    window.go_to("records")
    window.click("print_paper")
    dialog = window.until("GtkPrintUnixDialog")
    x, y, *_ = window.until("printer_treeview").area
    window.wait(lambda: window.click_at(x + 80, y + 40) or "output.pdf" in window.find(
        dialog.type).words, "the printer that makes a file")
    window.click_text("Print", within=dialog.type)
    window.until("notice", "sent to the printer")
    assert (window.home / "output.pdf").read_bytes() == pdf.read_bytes()


def test_records_come_a_page_at_a_time(open_window, tmp_path):
    station = Station(tmp_path / "data")
    station.sign_ledger()
    with closing(sqlite3.connect(station.data / "records.sqlite")) as database, database:
        database.executemany(
            "INSERT INTO records (entry, id, serial, job, verdict, simulated, finished) "
            "VALUES (?, ?, ?, 'verify', 'pass', 1, '2026-01-01T08:00:00Z')",
            [(number, str(number), f"S{number}") for number in range(1, 131)])
    window = open_window(station)
    window.go_to("records")
    window.until("found", "newest 100")
    window.click("older")
    window.until("found", "Found: 130")
    assert serials(window) == [f"S{number}" for number in range(130, 0, -1)]


def test_a_bench_is_set_up_from_nothing(open_station, open_window):
    station = open_station(stepped=False)
    real = json.loads(station.bench_file.read_text())
    station.bench_file = None
    window = open_window(station)
    window.fill("name", "Line 1")
    window.click("save")
    window.until("notice", "source.instrument")
    assert not (station.data / "bench.json").exists()

    window.click("section.source")
    window.choose("source.instrument", "Fluke 5560A")
    soon = str(datetime.date.today() + datetime.timedelta(days=10))
    for key, value in {"link.text": real["source"]["link"], "asset": "CAL-1",
                       "certificate": "K-1", "due": soon}.items():
        window.fill(f"source.{key}", value)
    window.click("section.slots")
    window.fill("slots[1].link.text", real["slots"][0]["link"])
    window.click("slots.add")
    window.click("slots[2].remove")
    window.click("slots[1].test")
    window.until("findings", "Slot 1", "blank unit", "Replies take")
    window.click("section.laboratory")
    window.click("laboratory")
    window.fill("laboratory.name", "Test & Measure")
    window.click("save")
    window.until("bench_name", "Line 1")
    window.until("findings", "CAL-1", "within 30 days")
    assert not window.find("stock") and not window.find("simulated")
    assert [event["what"] for event in logged_events(station)] == ["bench-saved", "settings-saved"]
    window.close()
    window.expect_exit()

    window = open_window(station)
    window.until("due", "reference is due")
    window.start()
    window.finish("pass")
    window.until("open_document")
    assert "Test & Measure" in pdf_text(next(station.data.glob("documents/*/*.pdf")))


def test_saving_keeps_what_the_form_does_not_show(open_station, open_window):
    station = open_station(units=2, complete=True)
    station.edit_bench(lambda bench: bench["source"].update(comment="On loan", _shelf=3))
    before = json.loads(station.bench_file.read_text())
    window = open_window(station)
    window.go_to("bench")
    window.click("stock_faulty")
    window.until("notice", "faulty one in slot 2")
    assert [line["verdict"] for line in station.calibrate().lines] == ["pass", "fail"]
    window.fill("max_ambient_c", "27,5")
    window.click("save")
    window.wait(lambda: "27.5" in station.bench_file.read_text(), "the save")
    assert json.loads(station.bench_file.read_text()) == {**before, "max_ambient_c": 27.5}

    window.click("section.laboratory")
    window.click("laboratory")
    window.fill("laboratory.name", "Lab")
    window.fill("laboratory.country", "hu")
    window.click("save")
    window.until("notice", "two capital letters")
    assert not (station.data / "settings.json").exists()


@pytest.mark.parametrize("language, slots, theme", [
    ("en", 1, "dark"), ("hu", 1, "light"), ("en", 16, "light"), ("hu", 16, "dark"),
    ("hu", 32, "light")])
def test_every_page_fits(open_station, open_window, language, slots, theme):
    units = ([{"nonlinearity_percent": 0.3}, None] + [{}] * 30)[:slots]
    station = open_station(stepped=False, units=units, complete=True, output_meter=None)
    window = open_window(station, language=language, theme=theme)
    window.scan("WWWWWWWWWW-0000000021")
    window.start()
    window.finish("fail")
    window.until("tile1", {"en": "FAIL", "hu": "HIBÁS"}[language])
    window.until("open_document")
    board = window.find("board_scroller")
    assert window.find("tiles").parent.area[3] <= board.area[3], "the tiles push the chart away"
    if slots > 16:
        return
    for page in PAGES[1:]:
        window.go_to(page)
        if page == "records":
            window.until("record_points")
        if page == "service":
            window.click("connect")
            window.until("registers", "WWWWWWWWWW")
            window.click("connect")
    for section in SECTIONS:
        window.click(f"section.{section}")


def test_a_large_monitor_gets_larger_pages(open_station, tmp_path):
    station = open_station(stepped=False, units=16)
    options = ["--bench", station.bench_file, "--data", station.data, "--operator", "Operator 1"]
    with Display((1920, 1080)) as display, Window(display, tmp_path / "home", *options) as window:
        assert window.until("start").area[3] > 90
        for page in PAGES[1:]:
            window.go_to(page)


def test_language_and_theme_are_switched_and_kept(open_station, open_window):
    station = open_station(stepped=False)
    window = open_window(station, environment={"LC_ALL": "C"})
    window.click("menu_button")
    window.click("dark")
    window.click("hungarian")
    window.until_restarted()
    window.until("start", "Indítás")
    window.until("operator_label", "Operator 1")
    assert json.loads((station.data / "window.json").read_text()) == {
        "format": 1, "bench": str(station.bench_file), "theme": "dark", "language": "hu"}


def test_a_decimal_comma_locale_changes_no_number(open_station, open_window, tmp_path):
    (tmp_path / "locales").mkdir()
    subprocess.run(["localedef", "-i", "hu_HU", "-f", "UTF-8", tmp_path / "locales/hu_HU.UTF-8"],
                   check=True)
    station = open_station(stepped=False)
    window = open_window(
        station, environment={"LC_ALL": "hu_HU.UTF-8", "LOCPATH": str(tmp_path / "locales")})
    window.start()
    window.finish("pass")
    window.until("tile1", "MEGFELELT")
    assert [point["reference"] for point in station.records()[0]["points"]] == [
        230.94, 115.47, 230.94]


def test_the_room_is_recorded_and_a_label_is_made_again(open_station, open_window, tmp_path):
    station = open_station(stepped=False)
    viewed = install_viewer(tmp_path / "home")
    window = open_window(station)
    window.fill("temperature", "22,5")
    window.fill("humidity", "41")
    window.click("start")
    window.finish("pass")
    (record,) = station.records()
    assert record["ambient"] == {"temperature_c": 22.5, "humidity_percent": 41,
                                 "from_sensor": False}
    window.go_to("records")
    window.until("view", record["serial"])
    window.click("print_label")
    window.wait(viewed.exists, "the viewer")
    assert f"TITxxP 230v-ma 230.94 V / 0–24 mA {record['serial']}" in pdf_text(viewed)


def test_commissioning_asks_first_and_can_be_stopped(open_station, open_window):
    station = open_station(stepped=False, units=[{"returned": True}])
    window = open_window(station)
    window.go_to("bench")
    window.click("first_contact")
    window.click("commission")
    assert "spare" in window.confirm()
    window.until("findings_title", "unlisted registers")
    window.press("Escape")
    window.until("commission", enabled=True)
    assert station.records()[-1]["job"] == "commission"
    assert station.bench.call("inspect")["unlocks"] == 0
