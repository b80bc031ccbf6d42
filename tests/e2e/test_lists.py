"""Order lists as business systems export them, and workbooks."""

import subprocess
import zipfile
from pathlib import Path

import openpyxl
import pytest
from station import Station
from test_orders import load, orders

CASES = Path(__file__).parent / "cases"
BUYER = "Example GmbH"
TWO_LINES = [("S00012", BUYER, "230v-ma", 3, []), ("S00012", BUYER, "400v-ma", 2, [])]


@pytest.fixture
def office(tmp_path):
    return Station(tmp_path / "data")


def lines(station):
    return [(line["number"], line["customer"], line["profile"], line["quantity"], line["serials"])
            for line in orders(station)]


@pytest.mark.parametrize("name, expected", [
    ("orders.xlsx", [("PO-1", BUYER, "230v-ma", 3, ["A001", "A002", "A003"])]),
    ("odoo-export.csv", TWO_LINES),
    ("odoo-continuation.csv", TWO_LINES + [("S00013", "Other Kft", "230v-ma", 1, [])]),
    ("erpnext-report.csv", [("SO-1", BUYER, "230v-ma", 2, [])]),
    ("sap-headings.txt", [("0000012345", BUYER, "230v-ma", 1, ["000000000010000123"])]),
    ("sap-list.txt", [("1000123", None, "230v-ma", 5, []), ("1000124", None, "400v-ma", 2, [])]),
    ("sap-quantities.csv",
     [("1000123", None, "230v-ma", 5, []), ("1000124", None, "400v-ma", 1200, [])]),
    ("inventree-part.csv", [("SO-1", None, "230v-ma", 2, [])]),
    ("customer-and-name.csv", [("PO-1", BUYER, "230v-ma", 3, [])]),
    ("serial-placeholders.csv", [(f"PO-{n}", None, "230v-ma", 1, []) for n in (1, 2, 3)]),
    ("serial-apostrophe.csv", [("PO-1", None, "230v-ma", 1, ["00123"])]),
])
def test_an_export_gives_its_orders(office, name, expected):
    run = office.run("orders", "import", CASES / name).expect(0)
    assert lines(office) == expected
    assert ("The station numbers" in run.out + run.err) == ("placeholders" in name)


@pytest.mark.parametrize("name, why", [
    ("serial-plus.csv", "Give the quantity"), ("serial-short-range.csv", "Give the quantity"),
    ("serial-case.csv", "only in case")])
def test_a_doubtful_serial_number_is_refused(office, name, why):
    office.run("orders", "import", CASES / name).expect(2, name, "line 2, column C", why)
    assert lines(office) == []


def test_a_column_that_matters_is_read_or_refused(office):
    office.run("orders", "import", CASES / "dropped-columns.csv").expect(0)
    (line,) = orders(office)
    assert (line["serials"], line["settings"]["ratio"], line["settings"]["output_span"]) == (
        ["A1"], 100, "0-20mA")
    load(office, "order,profile,quantity,Device serial code\nPO-2,230v-ma,1,B1\n").expect(
        2, "Device serial code")


def test_letters_that_no_font_has_are_warned_of(open_station):
    station = open_station()
    # Yi syllables, which only a complete set of fonts has.
    if subprocess.run(["fc-list", ":charset=a000"], capture_output=True, check=True).stdout:
        pytest.skip("a font with Yi syllables is installed")
    load(station, "order,customer,profile,quantity\nPO-1,ꀀꀁ,230v-ma,1\n").expect(0, "No installed")
    station.calibrate("230v-ma", "--order", "PO-1").expect(0, "No installed font")


def test_a_logo_stands_as_its_exif_says(open_station):
    station = open_station()
    station.write("settings.json",
                  {"laboratory": {"name": "Lab", "logo": str(CASES / "logo-exif.jpg")}})
    pdf = station.calibrate().expect(0).one["pdf"]
    listing = subprocess.run(["pdfimages", "-list", pdf], capture_output=True, text=True).stdout
    width, height = map(int, listing.splitlines()[2].split()[3:5])
    assert width / height == pytest.approx(3, rel=0.02), "it is stored 200 wide and 600 high"


@pytest.mark.parametrize("serial", ["n/a", "TBD", "'00123", "]C0A17", "]Q1A17", "a17"])
def test_nothing_doubtful_reaches_a_nameplate_by_hand(open_station, serial):
    station = open_station()
    station.calibrate("230v-ma", "--serial", "A17").expect(0)
    station.bench.call("swap")
    station.calibrate("230v-ma", "--serial", serial).expect(2)
    assert len(station.records()) == 1


def test_a_mapping_is_given_once(office):
    content = "Beleg,Ware,Stk\n{},T-4711,2\n"
    load(office, content.format("B1")).expect(2, "--column")
    columns = ["--column=Beleg=order", "--column=Ware=profile", "--column=Stk=quantity"]
    load(office, content.format("B1"), *columns).expect(2, "T-4711", "--article")
    load(office, content.format("B1"), *columns, "--article=T-4711=230v-ma").expect(0)
    load(office, content.format("B2")).expect(0)
    assert lines(office) == [(number, None, "230v-ma", 2, []) for number in ("B1", "B2")]


def test_one_mistake_on_every_row_is_said_once(office):
    rows = "".join(f"PO-{n},230v-mb,1\n" for n in range(19000))
    run = load(office, "order,profile,quantity\n" + rows).expect(2, "230v-mb", "18997")
    assert len(run.err.splitlines()) == 5


def test_a_workbook_of_another_writer(office, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for title, number in (("Week 1", "PO-1"), ("Week 2", "PO-2")):
        sheet = book.create_sheet(title)
        sheet.append(["Order", "Customer", None, "Model", "Qty", "Serials", "Ratio"])
        sheet.append([number, "Kőrösi & <Fia>", None, "230v-ma", 2, "007\n008", 1.125])
    book.save(tmp_path / "list.xlsx")
    office.run("orders", "import", tmp_path / "list.xlsx").expect(2, "Week 1", "Week 2", "--sheet")
    office.run("orders", "import", tmp_path / "list.xlsx", "--sheet", "Week 2").expect(0)
    assert lines(office) == [("PO-2", "Kőrösi & <Fia>", "230v-ma", 2, ["007", "008"])]
    assert orders(office)[0]["settings"]["ratio"] == 1.125
    book["Week 1"]["E2"] = "=1+1"
    book.save(tmp_path / "list.xlsx")
    office.run("orders", "import", tmp_path / "list.xlsx", "--sheet", "Week 1").expect(2, "formula")


@pytest.mark.parametrize("name", ["merged.xlsx", "merged.ods"])
def test_merged_cells_hold_for_each_row_and_hidden_rows_are_named(office, name):
    """LibreOffice 7.4 saved both. The customer spans two orders, and the ratio two lines."""
    office.run("orders", "import", CASES / name).expect(0, "hides or filters out", "too: 1.")
    assert lines(office) == [
        ("PO-1", BUYER, "230v-ma", 3, ["00017", "00018", "00019"]),
        ("PO-1", BUYER, "400v-ma", 2, []), ("PO-2", BUYER, "230v-ma", 1, []),
        ("PO-3", "Other Kft", "230v-ma", 4, [])]
    assert [(line["settings"] or {}).get("ratio") for line in orders(office)] == [
        2.5, 2.5, None, None]


def write_ods(path, rows, prolog=""):
    names = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
                     for name in ("office", "table", "text"))
    heading = "".join(map(text_cell, ["order", "profile", "quantity", "serials"]))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", (
            f'<?xml version="1.0"?>{prolog}<office:document-content {names}><office:body>'
            f'<office:spreadsheet><table:table table:name="S"><table:table-row>{heading}'
            f'</table:table-row>{rows}</table:table></office:spreadsheet></office:body>'
            '</office:document-content>'))
    return path


def text_cell(text):
    return ('<table:table-cell office:value-type="string">'
            f'<text:p>{text}</text:p></table:table-cell>')


def test_an_ods_keeps_zeros_and_takes_a_formulas_value(office, tmp_path):
    rows = (f'<table:table-row>{text_cell("PO-1")}{text_cell("230v-ma")}'
            '<table:table-cell table:formula="of:=1+1" office:value-type="float" office:value="2">'
            f'<text:p>2 pcs</text:p></table:table-cell>{text_cell("007</text:p><text:p>008")}'
            '<table:table-cell table:number-columns-repeated="16380"/></table:table-row>'
            '<table:table-row table:number-rows-repeated="1048574">'
            '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>')
    office.run("orders", "import", write_ods(tmp_path / "list.ods", rows)).expect(0)
    assert lines(office) == [("PO-1", None, "230v-ma", 2, ["007", "008"])]


def test_a_workbook_that_is_too_large_cut_short_or_has_entities_is_refused(office, tmp_path):
    path = write_ods(tmp_path / "list.ods", " " * (65 << 20))
    office.run("orders", "import", path).expect(2, "list.ods", "64")
    (tmp_path / "secret").write_text("SECRET")
    row = "".join(map(text_cell, ["&e;", "230v-ma", "1"]))
    write_ods(path, f"<table:table-row>{row}</table:table-row>",
              f'<!DOCTYPE x [<!ENTITY e SYSTEM "{tmp_path}/secret">]>')
    assert "SECRET" not in office.run("orders", "import", path).expect(2).err
    path.write_bytes((CASES / "orders.xlsx").read_bytes()[:900])
    office.run("orders", "import", path).expect(2, "list.ods")
    assert lines(office) == []
