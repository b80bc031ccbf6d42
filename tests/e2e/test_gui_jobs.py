"""The four jobs in the real window. Every look at it also checks its layout; see window.py."""

import pytest
import truth
from station import pdf_text

pytestmark = pytest.mark.slow

# What a scanner set to a US keyboard sends for 26-000, as X key codes.
US_KEYS_26_000 = [11, 15, 20, 19, 19, 19]


def test_a_new_user_calibrates_without_a_mouse(open_station, open_window):
    station = open_station(stepped=False)
    window = open_window(station, operator=None)
    window.until("name_entry")
    window.enter("R&D <b>1</b>")
    window.until("operator_label", "R&D <b>1</b>")
    window.scan("LABEL-1")
    window.until("tile1", "LABEL-1", "Ready")
    assert station.bench.call("source")["changes"] == 0

    window.start()
    window.finish("pass")
    window.until("tile1", "✔", "PASS", "LABEL-1")
    window.until("banner", "standby", "SIMULATED")
    assert window.find("chart").name.endswith("Points: 3")
    unit = truth.unit(station.bench)
    assert (unit["serial"], unit["locked"]) == ("LABEL-1", True)
    assert truth.worst_error(station.bench) < 0.03
    window.until("open_document", "certificate")
    (pdf,) = station.data.glob("documents/*/*.pdf")
    assert "R&D <b>1</b>" in pdf_text(pdf)

    station.bench.call("swap", unit={"nonlinearity_percent": 0.3})
    window.scan("LABEL-2")
    window.until("tile1", "PASS", "LABEL-1", "LABEL-2")
    window.start()
    window.finish("fail")
    window.until("tile1", "✘", "FAIL", "LABEL-2", "Out of tolerance")
    window.until("reason", "115.47 V", "Set the item aside")
    window.until("open_document", "test report")
    assert [window.find(f"shift_{name}").text for name in ("units", "failed", "yield")] == [
        "2", "1", "50.0 %"]
    assert window.find("shift_cycle").text.endswith(" s")


def test_an_order_then_verify(open_station, open_window):
    station = open_station(stepped=False)
    order = {"number": "PO-7", "customer": "Grid & Co <i>", "profile": "230v-ma",
             "settings": {"ratio": 200}}
    station.write("orders/PO-7.json", order)
    window = open_window(station, profile=None)
    window.start()
    window.until("notice", "Choose a profile")
    window.scan("PO-7")
    window.until("picker", "230v-ma", "PO-7", "Grid & Co <i>")
    window.click("start")
    window.finish("pass")
    before = truth.unit(station.bench)
    assert truth.float_words(0x71, 200).items() <= before["stored"].items()

    window.click("job_verify")
    window.until("picker", "From the nameplate", "No order")
    window.start()
    window.wait(lambda: len(station.records()) == 2, "the second record")
    window.finish("pass")
    assert truth.unit(station.bench)["saves"] == before["saves"]
    assert [(r["job"], r["order"]) for r in station.records()] == [
        ("calibrate", "PO-7"), ("verify", None)]

    (station.data / "orders/PO-7.json").rename(window.home / "order.json")
    window.click("choose_order")
    window.choose_file(first=True)
    window.until("order_text", "PO-7")
    window.click("start")
    window.until("notice", "verify saves nothing")
    window.until("tile1", "Ready")


def test_rework_of_a_returned_unit(open_station, open_window):
    station = open_station(stepped=False)
    window = open_window(station)
    window.go_to("bench")
    window.click("stock_returned")
    window.until("notice", "Loaded returned")
    before = truth.unit(station.bench)
    window.go_to("rework")
    window.click("find")
    window.until("dossier", before["serial"], "230.94 V", "no history", "no backup")
    window.until("search_text", "address 17", "19200")
    window.fill("return_number", "RMA-9")
    window.fill("fault", "Reads high")
    window.click("start_rework")
    window.finish("pass")
    assert truth.settings(truth.unit(station.bench)["stored"]) == truth.settings(before["stored"])
    assert station.records()[0]["rework"] == {
        "return_number": "RMA-9", "fault": "Reads high", "repair": None}

    station.bench.call("drift", percent=0.04)
    window.start()
    window.wait(lambda: len(station.records()) == 2, "the second record")
    window.finish("pass")
    assert station.records()[1]["rework"]["return_number"] is None
    station.bench.call("poke", registers=truth.float_words(0x71, -1))
    window.go_to("rework")
    window.click("find")
    window.until("unit_facts", "transformer ratio is invalid")
    assert window.find("settings").cells[0] == ["Transformer ratio", "-1", "200"]
    drift = window.find("history").cells[0][-1]
    assert float(drift.split()[0]) == pytest.approx(0.04, abs=0.01)

    station.bench.call("swap")
    window.go_to("run")
    window.click("start")
    window.until("notice", "give the number on its case.")


def test_a_module_on_a_host_with_wiring_prompts(open_station, open_window):
    station = open_station(stepped=False, complete=True, output_meter=None)
    window = open_window(station, profile="module-50a")
    window.click("load_fresh")
    window.until("notice", "calibrated host")
    window.scan("HOST-MA")
    window.click("load_fresh")
    window.until("notice", "Loaded fresh host-ma")
    window.start()
    assert "through the sensor" in window.until("drawing").name
    window.until("confirm", enabled=True)
    window.enter("26 000123")
    window.until("prompt_hint", "A scan is no answer")
    assert station.bench.call("source")["changes"] == 0
    window.finish("pass")

    window.choose("profile", "host-10v")
    window.click("job_module")
    window.choose("profile", "module-50a")
    window.click("load_fresh")
    window.until("notice", "Loaded fresh module-50a")
    window.start()
    window.until("prompt")
    window.finish("pass")
    assert [record["item"] for record in station.records()] == ["host", "module"]
    assert truth.worst_error(station.bench) < 0.1


def test_a_scanner_on_the_wrong_layout(open_station, open_window, display):
    station = open_station(stepped=False)
    window = open_window(station)
    window.until("start", enabled=True)
    heard = station.bench.call("source")["log"]
    window.press("Shift_L")
    try:
        for layout, words in ("hu", ["26üööö"]), ("fr", ["“é” for “2”"]):
            display.run("setxkbmap", layout)
            window.press(*US_KEYS_26_000, "Return")
            window.until("notice", "keyboard layout", *words)
    finally:
        display.run("setxkbmap", "us")
    window.press("Return")
    window.until("scan_caption", "Scan again")
    window.until("start", enabled=False)
    window.scan("26-000")
    window.until_gone("notice")
    window.until("start", enabled=True)
    assert station.bench.call("source")["log"] == heard


def test_a_second_line_end_or_a_held_enter_starts_nothing(open_station, open_window, display):
    station = open_station(stepped=False, units=2)
    window = open_window(station)
    window.until("start", enabled=True)
    heard = station.bench.call("source")["log"]
    display.run("xdotool", "key", "--delay", 0, "A", "1", "Return", "Return")
    window.until("tile1", "A1")
    window.scan("A1")
    window.until("notice", "slot 1 already")
    window.type("A2")
    display.run("xdotool", "keydown", "Return")
    try:
        window.until("tile2", "A2")
        window.until("start", enabled=True)
        # As the keyboard repeats it: pressed again without a release.
        display.run("xdotool", "keydown", "Return")
        window.look()
    finally:
        display.run("xdotool", "keyup", "Return")
    window.until("start", enabled=True)
    assert station.bench.call("source")["log"] == heard


def test_empty_slots_are_confirmed_or_marked(open_station, open_window):
    station = open_station(stepped=False, units=[{}, None, {"returned": True}, None])
    window = open_window(station)
    window.start()
    window.until("prompt_text", "Nothing answers in slots 2-4")
    window.click_text("3: empty", within="loaded_slots")
    window.until("loaded_slots", "2: empty", "3: a unit")
    window.confirm()
    window.until("prompt_text", "Take the unit out of slot 3", "auxiliary supply live")
    station.bench.call("remove", slot=3)
    window.finish("pass")
    window.until("tile2", "Empty")
    window.until("tile3", "ABORTED")
    window.until("source_level", "Auxiliary supply live")

    for slot in 2, 3, 4:
        window.click(f"tile{slot}")
        window.until("detail_title", f"Slot {slot}")
        window.click("slot_empty")
    station.bench.call("swap", slot=1)
    window.scan("NEXT-1")
    window.until("scan_caption", "Every slot is scanned")
    window.start()
    window.until("tile3", "Empty")
    assert window.finish("pass") == []
    assert [record["slot"] for record in station.records()] == [1, 1]


def test_a_check_unit_is_enrolled_and_stops_the_line(open_station, open_window):
    station = open_station(stepped=False, units=2, check_unit=2)
    station.bench.call("remove", slot=1)
    window = open_window(station)
    window.until("tile2", "Check unit")
    window.click("tile1")
    window.click("slot_empty")
    window.click("job_check")
    window.click("enrol")
    window.start()
    window.finish("pass", slot=2)
    window.until("notice", "The baseline is stored")
    window.until_gone("enrol_reason")

    station.bench.call("fault", kind="drift", percent=0.1)
    window.start()
    window.finish("fail", slot=2)
    window.until("reason", "out of control")
    assert window.find("shift_units").text == "0"
    window.click("job_verify")
    window.start()
    window.until("tile2", "Check unit")
    window.until("notice", "out of control")

    window.click("job_check")
    window.click("enrol")
    window.fill("enrol_reason", "Source adjusted")
    window.click("start")
    window.finish("pass", slot=2)
    assert "Source adjusted" in station.run("records", "log").out
