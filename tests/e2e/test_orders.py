"""Order lists as spreadsheets save them, and jobs that work them off."""

import pytest
import truth
from station import ROOT, Station, pdf_text

HEADER = "order;customer;profile;quantity;serials;ratio\n"
PLAIN = "order,customer,profile,quantity,ratio\nPO-1,Kőrösi Kft.,230v-ma,1200,2.5\n"
SEMICOLONS = PLAIN.replace(",", ";").replace("2.5", "2,5")


@pytest.fixture
def office(tmp_path):
    return Station(tmp_path / "data")


def load(station, content, *flags):
    path = station.data.parent / "list.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return station.run("orders", "import", path, *flags)


def orders(station):
    return station.run("orders", "list", "--json").expect(0).lines


def test_the_example(office):
    office.run("orders", "import", ROOT / "station/orders/examples/orders.csv").expect(0, "3 added")
    assert [(o["number"], o["profile"], o["quantity"], o["serials"]) for o in orders(office)] == [
        ("PO-1001", "1a5a-ma", 2, ["B017", "B020"]),
        ("PO-1001", "230v-ma", 3, ["A001", "A002", "A003"]),
        ("PO-1002", "400v-10v", 1200, [])]
    office.run("orders", "list").expect(0, "0 of 1200 done; Example Grid, Ltd")


@pytest.mark.parametrize("content", [
    PLAIN.encode("utf-8-sig"),
    PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    PLAIN.replace("\n", "\r").strip(),
    SEMICOLONS,
    "sep=:\n" + PLAIN.replace(",", ":"),
    'Orders, week 3: 19" racks;;\n;;;;\n\n' + SEMICOLONS.replace("\nPO", "\n;;;;\nPO") + ";;;;\n",
    PLAIN.replace("order,customer", " Order No. , CUSTOMER ").replace("230v-ma", " 230V-MA\xa0"),
    SEMICOLONS.replace("1200", "1.200"),
    SEMICOLONS.replace("1200", "1\u202f200,00"),
    PLAIN.replace("1200", '"1,200"').replace("PO-1", '="PO-1"'),
    PLAIN.replace("1200", "1’200").replace("ő", "o\u030b"),
    PLAIN + "Total,,,1200,\n",
    PLAIN.replace("1200", "200") + "PO-1,,230v-ma,1000,2.5\n",
])
def test_every_way_of_saving_gives_the_same_order(office, content):
    load(office, content).expect(0)
    (order,) = orders(office)
    assert (order["number"], order["customer"], order["profile"], order["quantity"],
            order["settings"]["ratio"]) == ("PO-1", "Kőrösi Kft.", "230v-ma", 1200, 2.5)


@pytest.mark.parametrize("cells, ratios", [
    (["1.000", "2,5", "1,250"], [1000, 2.5, 1.25]),
    (["1.000", "2.5", "1,250"], [1, 2.5, 1250]),
    (["1.000", "2.5", "2,5"], []),
])
def test_a_columns_other_numbers_settle_its_decimal_mark(office, cells, ratios):
    rows = "".join(f"{number};;230v-ma;1;;{cell}\n" for number, cell in enumerate(cells))
    load(office, HEADER + rows).expect(0 if ratios else 2)
    assert [order["settings"]["ratio"] for order in orders(office)] == ratios


def test_settings_have_a_column_each(office):
    load(office, "Order;Customer address;Profile;Qty;Baud rate;Parity;Input span;Custom output low;"
                 "Custom output high;Threshold (%);Price\n"
                 '7;"1 Main St\nSzeged";230v-ma;1;38.400;Even;0 – 120 %;3,8;20,5;85 %;12\n'
         ).expect(0, 'Column K, "Price", is not known')
    (order,) = orders(office)
    assert order["customer_address"] == "1 Main St, Szeged"
    assert {key: value for key, value in order["settings"].items() if value is not None} == {
        "baud": 38400, "parity": "even", "input_span": "0-120%", "threshold_percent": 85,
        "custom_output": {"low": 3.8, "high": 20.5}}


@pytest.mark.parametrize("customer, encoding, language", [
    ("Müller & Söhne", "cp1252", "C"),
    ("Société Électrique", "cp1252", "en_US"),
    ("Kőrösi Művek", "cp1250", "hu_HU"),
    ("Żółć Łódź", "cp1250", "pl_PL"),
    ("Ação São João", "cp1252", "pt_PT"),
    ("Rīgas tīkls", "cp1257", "lv_LV"),
    ("Энергосеть", "cp1251", "ru_RU"),
    ("Ηλεκτρική", "cp1253", "el_GR"),
])
def test_a_code_page_that_can_be_told_is_read_and_named(office, customer, encoding, language):
    office.environment["LANGUAGE"] = language
    load(office, PLAIN.replace("Kőrösi Kft.", customer).encode(encoding)).expect(
        0, "was read as windows-" + encoding[2:])
    assert orders(office)[0]["customer"] == customer


@pytest.mark.parametrize("customer, encoding, language", [
    ("Kőrösi Művek", "windows-1250", "en_US"),
    ("Rīgas tīkls", "windows-1257", "C"),
    ("Энергосеть", "windows-1251", "de_DE"),
    ("Müller Bäckerei", "cp850", "de_DE"),
])
def test_a_code_page_that_cannot_be_told_is_asked_for(office, customer, encoding, language):
    office.environment["LANGUAGE"] = language
    content = PLAIN.replace("Kőrösi Kft.", customer).encode(encoding)
    load(office, content).expect(2, "line 2", f"--encoding {encoding:13} {customer}")
    load(office, content, "--encoding", "klingon").expect(2, "klingon")
    load(office, content, "--encoding", encoding).expect(0)
    assert orders(office)[0]["customer"] == customer


@pytest.mark.parametrize("quantity, cell, serials", [
    ("", "A9..A11", ["A9", "A10", "A11"]),
    ("", '"X1; X5\nY-08/B – Y-09/B"', ["X1", "X5", "Y-08/B", "Y-09/B"]),
    ("", "26-000099-26-000100", ["26-000099", "26-000100"]),
    ("", "26-000123", ["26-000123"]),
    ("", "A008…010", ["A008", "A009", "A010"]),
    ("2", "1001-1002", ["1001", "1002"]),
    ("1", "1001-1002", ["1001-1002"]),
    ("2", "101,102", ["101", "102"]),
])
def test_serial_lists_and_ranges(office, quantity, cell, serials):
    load(office, f"{HEADER}1;;230v-ma;{quantity};{cell};\n").expect(0)
    (order,) = orders(office)
    assert order["serials"] == serials and order["quantity"] == len(serials)


def test_every_bad_row_is_named_and_nothing_is_imported(office):
    rows = [
        ("1;A;230v-ma;1;S1;", None),
        ("3;A;230v-ma;1;;1,250", "Write 1,2500 or 1250."),
        ("4;A;230v-ma;;1,23E+11;", "column E (serials): the spreadsheet has turned a long number"),
        ("4.5E+09;A;230v-ma;1;;", "column A (order): the spreadsheet has turned"),
        ("6;A;230-ma;1;;", '(profile): there is no profile "230-ma". Did you mean "230v-ma"'),
        ("7;A;230v-ma;2;S1..S2;", "S1 is given on line 2 already"),
        ("8;A;230v-ma;3;T1..T2;", "the quantity is 3"),
        ("9;A;230v-ma;;1001-1005;", "one serial number or several"),
        ("10;A;230v-ma;;100.001;", "formatted number"),
        ("11;A;230v-ma;;A9..B12;", "is not a range"),
        ("12;A;230v-ma;;1..99999999;", "more than 10000"),
        ("13;A;230v-ma;2,5;;", "a whole number"),
        ("14;A;230v-ma;1;;0", "from 0.001"),
        ("15;A;module-50a;1;;2", "a module has no settings"),
        ("16;A;230v-ma;;;", "give a quantity"),
        ("17;A;;1;;", "column C (profile): this cell is empty"),
        ("18;A;230v-ma;1;;2;5", "column G: this cell has no heading"),
        ("1;B;400v-ma;1;;", 'column B (customer): an earlier row of this order has "A"'),
        ("1;A;230v-ma;1;S9;2", "line 2 has the same order and profile with other settings"),
        ("20;A;230v-ma;;Ő1;", "unaccented"),
    ]
    told = load(office, HEADER + "\n".join(row for row, _ in rows)).expect(2).err.splitlines()
    assert len(told) == len(rows) and "Nothing was imported" in told[0]
    for number, (line, (_, words)) in enumerate(zip(told[1:], rows[1:]), 3):
        assert f"list.csv, line {number}" in line and words in line
    assert orders(office) == []


@pytest.mark.parametrize("content, words", [
    ("", ["no header"]),
    (HEADER + "2;A;230v-ma;1.000;;", ['column D (quantity): "1.000" has either', "1 or 1000."]),
    (HEADER, ["no orders"]),
    (b"PK\3\4\0\0", ["workbook"]),
    (b" " * 5_000_000, ["4 MiB"]),
    (HEADER + "1;;230v-ma;1\n" * 20001, ["20000 rows"]),
    (PLAIN.replace("ratio", "ratoi"), ["line 1, column E", 'Did you mean "ratio"']),
    (PLAIN.replace("ratio", "Qty"), ['second column for "quantity"']),
    (PLAIN.encode() + b"2,Gi\xeb,230v-ma,1\n", ["line 3", "0xEB"]),
    (PLAIN.replace("Kőrösi", "肩橡表ォゴ").encode("cp932"), ["--encoding"]),
    (HEADER + '1;"A;230v-ma;1\n2;"B";230v-ma;1\n', ["line 2", "quotation mark"]),
    (HEADER + '1;"A\nB";230v-ma;1\n\n2;B;230v-ma;x\n', ["line 5, column D"]),
    ("order,profile,quantity,baud\n1,230v-ma,1,14400\n", ["column D (baud)", "19200"]),
], ids=lambda value: value[0] if isinstance(value, list) else "")
def test_a_bad_list_names_the_place_and_the_cure(office, content, words):
    load(office, content).expect(2, "list.csv", *words)


def test_an_order_is_worked_off(open_station):
    station = open_station(units=2)
    listed = HEADER + "PO-1;Żuraw;230v-ma;;A1..A3;100\nPO-1;;400v-ma;1;;\n"
    load(station, listed).expect(0, "2 added")
    station.job("calibrate", "--order", "PO-1").expect(2, "230v-ma, 400v-ma")
    station.job("calibrate", "--order", "PO-2").expect(2, "orders list")
    lines = station.calibrate("230v-ma", "--order", "PO-1").expect(0).lines
    assert [line["serial"] for line in lines] == ["A1", "A2"]
    assert "Żuraw" in pdf_text(lines[0]["pdf"])
    assert truth.float_at(truth.unit(station.bench)["stored"], 0x71) == 100
    assert [(o["done_simulated"], o["serials_left"]) for o in orders(station)] == [
        (2, 3), (0, None)]

    station.bench.call("swap")
    station.calibrate("230v-ma", "--order", "PO-1").expect(2, "1 left, 2 needed")
    assert truth.unit(station.bench)["unlocks"] == 0 and len(station.records()) == 2

    before = orders(station)
    load(station, listed).expect(0, "0 added, 0 changed, 0 removed, 2 unchanged")
    longer = HEADER + "PO-1;Żuraw;230v-ma;;A1..A4;100\nPO-3;;230v-ma;1;;\n"
    load(station, longer).expect(2, "line 2", "has been started", "--replace")
    load(station, HEADER + "PO-4;;230v-ma;;A3;\n").expect(2, "A3 belongs to order PO-1")
    assert orders(station) == before
    load(station, longer, "--replace").expect(0, "1 added, 1 changed, 1 removed", "Warning")
    run = station.job("calibrate", "--order", "PO-1").expect(0)
    assert [line["serial"] for line in run.lines] == ["A3", "A4"] and "beyond" not in run.err


def test_going_beyond_the_quantity_warns_but_not_on_the_certificate(open_station):
    station = open_station()
    load(station, HEADER + "PO-1;;230v-ma;1;;\n").expect(0)
    for _ in "the same unit", "twice":
        assert "beyond" not in station.job("calibrate", "--order", "PO-1").expect(0).err
    station.bench.call("swap")
    run = station.job("calibrate", "--order", "PO-1").expect(0, "1 ordered, 1 done, 1 more")
    assert "beyond" not in pdf_text(run.one["pdf"])


def test_an_orders_serial_numbers_go_to_no_other_unit(open_station):
    station = open_station()
    first = station.calibrate().one["serial"]
    load(station, f"{HEADER}PO-1;;230v-ma;;{first};\n").expect(2, "has been used already")
    load(station, f"{HEADER}PO-1;;230v-ma;;{first[:-1]}2;\n").expect(0)
    station.bench.call("swap")
    assert station.calibrate().one["serial"] == first[:-1] + "3"


def test_a_serial_given_by_hand_is_not_taken_again_in_the_batch(open_station):
    station = open_station(units=2)
    path = ROOT / "station/orders/examples/order.json"
    run = station.job("calibrate", "--order", path, "--serial", "", "--serial", "C001").expect(0)
    assert [line["serial"] for line in run.lines] == ["C002", "C001"]
