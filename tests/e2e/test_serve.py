"""The records in a browser, and for other programs."""

import base64
import re
import socket
import ssl
import subprocess
from pathlib import Path
from urllib.parse import quote

import pytest
from plants import YY, calibrate, sync
from station import Station
from test_orders import load
from web import Site

CUSTOMER = "<script>document.title=1</script> & Fia"
SERIAL = "A/1 <b>&?#%"


@pytest.fixture
def station(open_station):
    """A unit with two certificates, and another with one."""
    made = open_station(units=2)
    load(made, f"order,customer,profile,quantity\nPO-1,{CUSTOMER},230v-ma,5\n").expect(0)
    run = made.calibrate("230v-ma", "--order", "PO-1", "--serial", SERIAL, "--serial=").expect(0)
    made.first = run.lines[0]
    made.bench.call("drift", slot=1, percent=0.03)
    made.job("verify", "--slots", 1).expect(0)
    return made


def test_the_api_says_what_the_commands_say(station):
    number = station.first["document"]
    with Site(station) as site:
        life = site.api(f"units/{quote(SERIAL, safe='')}")
        assert life == station.run("records", "show", SERIAL, "--json").one
        assert [record["attempt"] for record in life["records"]] == [1, 2]
        first = site.api("records?limit=2")
        rest = site.api(f"records?limit=2&after={first['next']}")
        assert first["records"] + rest["records"] == station.records()[::-1] and not rest["next"]
        assert site.api("orders")["orders"] == station.run("orders", "list", "--json").lines
        assert site.api("report?simulated=1") == station.run("report", "--simulated", "--json").one
        files = site.api(f"documents/{number}")["files"]
        assert [site.ask(path).body for path in files[:2]] == [
            Path(station.first[kind]).read_bytes() for kind in ("pdf", "dcc")]
        described = site.api("openapi.json")["paths"]
        assert len(described) >= 6
        for path in described:
            path = path.format(serial=quote(SERIAL, safe=""), number=number)
            assert site.ask(path if "/api/" in path else f"/api/v1{path}").status == 200, path


def test_what_is_refused(station):
    number = station.first["document"]
    with Site(station) as site:
        for path, status in {
                "/api/v1/units/none": 404, "/api/v1/records?limit=0": 400,
                "/api/v1/records?from=yesterday": 400, "/units/%ff": 400, "/units/%00": 400,
                "/search?q=%ff": 400, "/" + "a" * 3000: 414, "/keys/station.key": 404,
                f"/documents/{number}.pdf/x": 404}.items():
            assert site.ask(path).status == status, path
        for path in ("../keys/station.key", "..%2Fkeys%2Fstation.key", "%2e%2e/records.anchor"):
            assert site.ask(f"/documents/{path}").status in (400, 404)
        assert site.ask("/", Host="example.com").status == 403
        assert site.ask("/", Cookie="a" * 20000).status == 431
        assert site.ask("/", "DELETE").status == 405
        assert site.ask("/", body=b"x").status == 413
        assert site.ask("/search?q=%27%20OR%201%3D1--").body.count(b"/units/") == 0


@pytest.mark.slow
def test_a_slow_client_is_dropped_and_holds_up_nobody(station):
    with Site(station) as site, socket.create_connection(("127.0.0.1", site.port), 60) as slow:
        slow.sendall(b"GET / HTTP/1.1\r\n")
        assert site.ask("/").status == 200
        assert slow.recv(100) == b""


def test_a_token_and_tls(station, tmp_path):
    station.run("serve", "--listen", "0.0.0.0:0").expect(2, "--token-file")
    Station(tmp_path / "mistyped").run("serve", "--listen", "127.0.0.1:0").expect(2, "--data")
    token, certificate, key = (tmp_path / name for name in ("token", "site.crt", "site.key"))
    token.write_text("0123456789abcdef\r\n")
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=localhost",
                    "-keyout", key, "-out", certificate], check=True, capture_output=True)
    with Site(station, "--token-file", token, "--tls-certificate", certificate, "--tls-key", key,
              context=ssl.create_default_context(cafile=certificate)) as site:
        basic = base64.b64encode(b"anyone:0123456789abcdef").decode()
        assert site.ask("/").status == 401
        assert [site.ask("/", Authorization=given).status for given in (
            "Bearer 0123456789abcdeX", "Bearer 0123456789abcdef", f"Basic {basic}")] == [
            401, 200, 200]


def test_a_scanned_code_leads_to_the_unit(station):
    number = station.first["document"]
    image = station.data / "page"
    subprocess.run(["pdftoppm", "-r", "150", "-png", "-singlefile", station.first["pdf"], image],
                   check=True)
    code = subprocess.run(["zbarimg", "-q", "--raw", f"{image}.png"], capture_output=True,
                          text=True).stdout.strip()
    assert number in code
    with Site(station) as site:
        for text in (SERIAL, number, code, code.replace("\n", " "), f"]Q1{code}"):
            found = site.ask(f"/search?q={quote(text)}").getheader("Location")
            assert found and number.encode() in site.ask(found.split("#")[0]).body, text


@pytest.mark.slow
def test_the_pages_in_chromium(station, tmp_path):
    with Site(station) as site:
        for path, words in {
                f"/units/{quote(SERIAL, safe='')}": [station.first["document"], "<svg",
                                                     "&lt;b&gt;"],
                "/search?q=PO-1": ["&lt;b&gt;"], "/orders": ["PO-1", "&lt;script&gt;"],
                "/report?simulated=1": ["230v-ma", "<svg"], "/stations": ["Stations"]}.items():
            page = site.browse(path, tmp_path / "chromium", "--window-size=390,800")
            assert all(word in page for word in words), page
            assert "width=device-width" in page
            assert not re.search(r'<script|<b>&amp;|(src|href)="(https?:)?//', page)


def test_it_serves_the_plant_and_says_when_it_cannot(plant):
    line = calibrate(plant.station("a")).one
    office = plant.station("office")
    sync(office)
    with Site(office) as site:
        assert len(site.api(f"units/{line['serial']}")["records"]) == 1
        assert site.ask(f"/documents/{line['document']}.pdf").body == Path(line["pdf"]).read_bytes()
        assert [len(site.api(key)[key]) for key in ("records", "stations")] == [1, 2]
        assert site.ask(f"/search?q={YY}-").getheader("Location") == f"/units/{line['serial']}"
        plant.server.crash()
        assert site.ask("/api/v1/records").getheader("Calstation-Warning")
        assert b"could not be reached" in site.ask("/stations").body
