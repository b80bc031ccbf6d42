#!/usr/bin/python3
"""Makes the pictures of the operator's guide from the real program, on virtual benches.

    meson devenv -C build "$PWD/tools/screenshots.py" [FOLDER]

It needs xvfb, xdotool and imagemagick, and takes about three minutes.
"""

import importlib
import json
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests" / "e2e"))
driver = importlib.import_module("window")
benches = importlib.import_module("virtual_bench")
stations = importlib.import_module("station")

FOLDER = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT / "docs" / "images"
FAULTY = {"nonlinearity_percent": 0.3}


@contextmanager
def station(scenario: dict[str, Any], operator: str = "Operator 1", earlier_batches: int = 0,
            **preferences: str) -> Iterator[tuple[Any, Any]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "data").mkdir()
        (folder / "data" / "window.json").write_text(json.dumps({"format": 1, **preferences}))
        with benches.VirtualBench(folder / "bench", scenario=scenario) as bench:
            for _ in range(earlier_batches):
                stations.Station(folder / "data", bench).calibrate()
                bench.call("swap")
            with (driver.Display() as display,
                  driver.Window(display, folder / "home", "--bench", bench.bench_file, "--data",
                                folder / "data", "--operator", operator, "--profile",
                                "230v-ma") as window):
                yield window, bench


def take(window: Any, name: str) -> None:
    window.display.run("xdotool", "mousemove", 250, 20)
    window.screenshot(FOLDER / f"gui-{name}.png")
    print(f"gui-{name}.png")


def a_batch() -> None:
    units = [{}, {}, FAULTY, {}]
    with station({"units": units, "complete": True, "output_relays": True}) as (window, _):
        window.start()
        window.finish("pass")
        window.until("open_document")
        take(window, "run")
        window.go_to("records")
        window.until("record_points")
        take(window, "records")
        window.go_to("bench")
        window.click("section.reference_meter")
        window.until("reference_meter.asset")
        take(window, "bench")
        (window.home / "a-list.csv").write_text((ROOT / "tools/demo/orders.csv").read_text())
        window.go_to("orders")
        for importing in True, False:
            window.click("choose_list")
            window.choose_file(first=True)
            window.until("list_preview", "PO-1001")
            if importing:
                window.click("import_list")
                window.until("open_orders", "PO-1001")
        take(window, "orders")


def one_unit() -> None:
    with station({"units": [{"gain_error_percent": 1.2}]}) as (window, bench):
        window.start()
        window.until("banner", "115.47 V")
        take(window, "live")
        window.finish("pass")

        bench.call("drift", percent=0.07)
        window.go_to("rework")
        window.click("start_rework")
        window.until("stop", enabled=True)
        window.finish("pass")
        bench.call("poke", registers={"0x0070": 0x0211})
        window.go_to("rework")
        window.click("find")
        window.until("differences", "Changed")
        take(window, "rework")

        window.go_to("service")
        window.click("connect")
        window.click("tracing")
        for level in "50", "100", "120", "100":
            window.fill("level", level)
            window.click("apply")
            time.sleep(8)  # for the graph to have something to show
        take(window, "service")
        bench.call("fault", kind="stuck-operate")
        window.press("Escape")
        window.until("try_standby", enabled=True)
        take(window, "danger")
        bench.call("clear-faults")
        window.click("try_standby")
        window.until_gone("danger")


def a_prompt() -> None:
    with station({"model": "1a5a-ma", "complete": True}) as (window, _):
        window.scan("1a5a-ma")
        window.start()
        window.until("confirm", enabled=True)
        take(window, "prompt")


def a_production() -> None:
    with station({"units": 8}, earlier_batches=15) as (window, _):
        window.go_to("quality")
        window.until("report_view", "Simulated runs: 120")
        window.click_text("Multipliers", within="topics")
        window.until("chart")
        take(window, "quality")


def in_hungarian() -> None:
    units: list[object] = [*[{}] * 4, FAULTY, *[{}] * 10, None]
    with station({"units": units}, "1. kezelő", language="hu", theme="dark") as (window, _):
        window.start()
        window.finish("pass")
        window.until("open_document")
        take(window, "hungarian")


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    for scene in a_batch, one_unit, a_prompt, a_production, in_hungarian:
        scene()
