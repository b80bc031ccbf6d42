"""The Quality page, and imported orders on the Run page."""

import pytest
from production import steady, store, unit
from station import ROOT

pytestmark = pytest.mark.slow

TOPICS = {
    "en": ["First-pass yield", "Failures by cause", "Capability", "Slots", "Cycle time",
           "Multipliers"],
    "hu": ["Első kihozatal", "Hibaokok", "Képesség", "Fészkek", "Ciklusidő", "Szorzók"],
}


def drifting(**keys):
    records = [*steady(98, shift=lambda n: 0.01 * (n >= 88)),
               unit(98, verdict="fail", cause="accuracy"),
               unit(99, verdict="fail", cause="accuracy")]
    return [{**record, "simulated": True, **keys} for record in records]


def test_the_page_shows_and_saves_the_report(open_station, open_window):
    station = open_station(stepped=False)
    store(station, drifting())
    window = open_window(station)
    window.go_to("quality")
    window.until("report_view", "Simulated runs: 100", "98.0 %", "the reference may be drifting")
    cpk = station.run("report", "--simulated", "--json").one["capability"][0]["cpk"]
    shown = ["93.0–99.4", "Out of tolerance", f"{cpk:.2f}", "Line 1 4 25", "40.0 10.0",
             "Input multiplier"]
    for topic, words in zip(TOPICS["en"], shown):
        window.click_text(topic, within="topics")
        window.until("tables", words)
    assert window.until("chart").name == "Line 1, 230v-ma: Input multiplier"

    window.click("save_report")
    window.choose_file()
    window.until("notice", "quality.html")
    assert "the reference may be drifting" in (window.home / "quality.html").read_text()

    window.choose("report_runs", "Real runs")
    window.until("findings", "no real runs, only simulated ones: 100")
    window.until_gone("chart")
    window.fill("report_to", "2027-13")
    window.until("scope", "not a date")
    window.until("save_report", enabled=False)


def test_long_names_fit_in_hungarian(open_station, open_window):
    station = open_station(stepped=False)
    store(station, drifting(bench="Gyártósor " * 6, profile="egyedi-230v-ma-vevői-változat"))
    window = open_window(station, language="hu")
    window.go_to("quality")
    window.until("findings", "az etalon driftelhet")
    for topic in TOPICS["hu"]:
        window.click_text(topic, within="topics")
        window.wait(lambda: any(w.name == topic for w in window.find("tables").walk()), topic)


def test_an_imported_order_is_found_by_its_number(open_station, open_window):
    station = open_station(stepped=False)
    station.run("orders", "import", ROOT / "station/orders/examples/orders.csv").expect(0)
    window = open_window(station)
    window.scan("PO-1002")
    window.until("picker", "400v-10v", "Example Grid, Ltd")
    window.scan("PO-1001")
    window.until("notice", "1a5a-ma, 230v-ma")
    window.scan("230v-ma")
    window.scan("PO-1001")
    window.until("order_text", "Müller & Söhne GmbH")
    window.start()
    window.finish("pass")
    assert [(r["order"], r["serial"]) for r in station.records()] == [("PO-1001", "A001")]
