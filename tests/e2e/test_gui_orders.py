"""Orders and a profile's own questions, in the window."""

import pytest
from test_orders import orders
from test_own_steps import with_step

pytestmark = pytest.mark.slow


def test_a_list_is_mapped_previewed_imported_and_worked_on(open_station, open_window):
    station = open_station(model="1a5a-ma")
    window = open_window(station)
    (window.home / "a-list.csv").write_text(
        "Beleg;Customer;Model;Qty;Ratio\nB-7;<b>Kőrösi</b>;T-4711;2;2,5\n")
    window.go_to("orders")
    window.click("choose_list")
    window.choose_file(first=True)
    window.until("import_list", enabled=False)
    window.choose("map.Beleg", "order")
    window.choose("map.T-4711", "1a5a-ma")
    window.until("list_preview", "B-7", "<b>Kőrösi</b>", "2 × 1a5a-ma", "ratio: 2.5")
    assert orders(station) == []
    window.click("import_list")
    window.until("open_orders", "B-7", "0 of 2 done")
    assert "T-4711" in (station.data / "order-mapping.json").read_text()
    window.click("work_on_order")
    window.until("order_text", "B-7")
    window.start()
    window.finish("pass")
    window.go_to("orders")
    window.until("open_orders", "simulated: 1")


def test_a_question_of_the_profile_is_answered_with_a_button(open_station, open_window):
    station = open_station()
    window = open_window(station, profile=with_step(station, ask="Is the case whole?"))
    window.start()
    window.until("prompt_text", "Is the case whole?")
    window.press("Return")
    window.click("answer_fail")
    window.finish("fail")
    assert station.records()[0]["steps"][0]["by_hand"]


def test_a_list_in_a_code_page_is_read_in_the_one_that_is_chosen(open_station, open_window):
    window = open_window(open_station())
    (window.home / "a-list.csv").write_text(
        "order;customer;profile;quantity\nB-7;Kőrösi;230v-ma;2\n", encoding="cp1250")
    window.go_to("orders")
    window.click("choose_list")
    window.choose_file(first=True)
    assert "--" not in window.until("list_notes", "Kõrösi", "Kőrösi").words
    window.choose("map.Encoding", "windows-1250")
    window.until("list_preview", "Kőrösi")
    window.click("import_list")
    window.until("open_orders", "B-7", "Kőrösi")
