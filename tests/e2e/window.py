"""Drives calstation-gui on a display of its own, with real keys and clicks.

What the window shows comes from tests/gui/probe.c, which GTK loads into the program.
"""

import json
import os
import re
import select
import socket
import sqlite3
import subprocess
import time
from contextlib import closing
from pathlib import Path

SCREEN = (1366, 768)
TIMEOUT_SECONDS = int(os.environ.get("CALSTATION_TEST_PATIENCE", 120))
POLL_SECONDS = 0.15
PAGES = ["run", "orders", "rework", "records", "quality", "service", "bench"]


class Display:
    """An X server that runs for the length of a `with` block."""

    def __init__(self, size=SCREEN):
        self.size = size

    def __enter__(self):
        ours, theirs = os.pipe()
        self._process = subprocess.Popen(
            ["Xvfb", "-displayfd", str(theirs), "-screen", "0", "%dx%dx24" % self.size,
             "-nolisten", "tcp", "-noreset"], pass_fds=[theirs], stderr=subprocess.DEVNULL)
        os.close(theirs)
        with os.fdopen(ours) as pipe:
            self.name = ":%d" % int(pipe.readline())
        return self

    def __exit__(self, *exception):
        self._process.terminate()
        self._process.wait()

    def run(self, *command):
        subprocess.run(list(map(str, command)), check=True, timeout=TIMEOUT_SECONDS,
                       env=dict(os.environ, DISPLAY=self.name, LC_ALL="C.UTF-8"))


class Widget:
    def __init__(self, facts, earlier):
        self.__dict__.update(facts)
        self.parent = earlier[facts["parent"]] if facts["parent"] >= 0 else None
        self.children = []
        if self.parent:
            self.parent.children.append(self)

    def __repr__(self):
        return f"<{self.type} {self.id} {self.words!r} at {self.area}>"

    def walk(self):
        yield self
        for child in self.children:
            yield from child.walk()

    def ancestors(self):
        return [self.parent, *self.parent.ancestors()] if self.parent else []

    @property
    def cells(self):
        return [row["cells"] for row in getattr(self, "rows", [])]

    @property
    def words(self):
        """All the text in it."""
        texts = (text for w in self.walk() for text in [w.text, *sum(w.cells, [])])
        return " ".join(text for text in texts if text)


def centre(area):
    return area[0] + area[2] // 2, area[1] + area[3] // 2


def spans(outer, inner, axis):
    """The theme lets borders overlap by a pixel."""
    return outer[axis] - 1 <= inner[axis] and (
        inner[axis] + inner[axis + 2] <= outer[axis] + outer[axis + 2] + 1)


def find_flaws(window, screen):
    """What is cut off, nameless or too large in the program's own window."""
    if window.area[2] > screen[0] or window.area[3] > screen[1]:
        yield f"the window needs {window.area[2:]}"
    for widget in window.walk():
        if widget.control and not widget.name:
            yield f"no accessible name: {widget}"
        if widget.clipped or (widget.split and "/" not in widget.text):
            yield f"clipped: {widget}"
        if not widget.text and not widget.control:
            continue
        scrolls = False
        for outer in widget.ancestors():
            scrolls |= outer.type == "GtkViewport" and outer.parent.id != "overflow"
            if not spans(outer.area, widget.area, 0) or not (
                    scrolls or spans(outer.area, widget.area, 1)):
                yield f"{widget} sticks out of its {outer.type} at {outer.area}"
                break


def read_widgets(answer, screen):
    widgets = []
    for facts in json.loads(answer):
        widgets.append(Widget(facts, widgets))
    for widget in widgets:
        if widget.type == "CsMainWindow":
            assert not list(find_flaws(widget, screen))
    return widgets


def complaints(log):
    """What the program wrote to standard error, less what is known to be harmless."""
    harmless = [
        r"^calstation: .*",  # the source's guardian
        r"^.*connect to D-Bus system bus.*",  # the print dialog, which the tests keep from it
        r"^==\d+==Unable to get registers from thread.*",  # one that ends during the leak check
        # GLib abandons its first table of quarks when a dialog makes it grow. The trace is too
        # short for a suppression, so this matches a report that has nothing else in it.
        r"^=+\n.*LeakSanitizer.*\n\nDirect leak of 16384 .*\n.*\n.* in g_malloc .*\n\n"
        r"SUMMARY: .* 16384 byte\(s\) leaked in 1 allocation.*",
    ]
    return re.sub("|".join(harmless), "", log, flags=re.MULTILINE).strip()


class Window:
    """The program, for the length of a `with` block. Every look at it is checked for flaws."""

    def __init__(self, display, home, *arguments, environment=None):
        self.display = display
        self.home = Path(home)
        self._arguments = [str(argument) for argument in arguments]
        self._environment = environment or {}
        self._last = None, []

    def __enter__(self):
        self.home.mkdir(parents=True, exist_ok=True)
        self._log = self.home / "stderr"
        ours, theirs = socket.socketpair()
        with ours, theirs, open(self._log, "w") as log:
            self.process = subprocess.Popen(
                [os.environ["CALSTATION_GUI"], *self._arguments], stderr=log, cwd=self.home,
                stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()],
                env=self._make_environment(theirs.fileno()))
            ours.settimeout(TIMEOUT_SECONDS)
            self._socket = ours.dup()
            self._answers = self._socket.makefile("r", encoding="utf-8")
        try:
            self.display.run("xdotool", "mousemove", 683, 70)
            self.wait(self._fills_the_screen, "the window")
        except BaseException:
            self.kill()
            raise
        return self

    def _fills_the_screen(self):
        window = self.find("CsMainWindow")
        return window and tuple(window.area[2:]) == self.display.size

    def _make_environment(self, probe):
        kept = {key: value for key, value in os.environ.items()
                if key == "PATH" or key.endswith("SAN_OPTIONS")}
        return {
            **kept, "HOME": str(self.home), "DISPLAY": self.display.name, "LC_ALL": "C.UTF-8",
            "GTK_MODULES": os.environ["CALSTATION_GUI_PROBE"], "CALSTATION_PROBE_FD": str(probe),
            # Nothing of the desktop that runs the tests is reached, or needed.
            "NO_AT_BRIDGE": "1", "GSETTINGS_BACKEND": "memory", "GIO_USE_VFS": "local",
            "GIO_USE_VOLUME_MONITOR": "unix", "GTK_PRINT_BACKENDS": "file",
            "DBUS_SESSION_BUS_ADDRESS": "disabled:", "DBUS_SYSTEM_BUS_ADDRESS": "disabled:",
            "G_SLICE": "always-malloc",
            # A leak fails the test through complaints(), which can tell GLib's own from ours.
            "LSAN_OPTIONS": os.environ.get("LSAN_OPTIONS", "") + ":exitcode=0",
            **self._environment}

    def __exit__(self, failure, *details):
        try:
            if not failure and self.process.poll() is None:
                self.process.terminate()
                self.expect_exit()
        finally:
            self.kill()
            print(self._log.read_text(), end="")
        assert failure or not complaints(self._log.read_text()), (
            "GTK or a sanitizer has complained")

    def kill(self):
        self.process.kill()
        self.process.wait()
        self._answers.close()
        self._socket.close()

    def expect_exit(self, status=0):
        assert self.process.wait(TIMEOUT_SECONDS) == status

    def until_restarted(self):
        """Waits for the program to replace itself, which gives it other arguments."""
        command = Path(f"/proc/{self.process.pid}/cmdline")
        self.wait(lambda: command.read_bytes().startswith(b"calstation-gui\0"), "the restart")

    def look(self, reveal=""):
        """Every widget on screen."""
        self._socket.sendall(reveal.encode() + b"\n")
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while not select.select([self._socket], [], [], 1)[0]:
            assert self.process.poll() is None, "the program has ended"
            assert time.monotonic() < deadline, "the window is blocked"
        answer = self._answers.readline()
        if answer != self._last[0]:
            self._last = answer, read_widgets(answer, self.display.size)
        return self._last[1]

    def wait(self, condition, what="the condition"):
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while not (result := condition()):
            if time.monotonic() > deadline:
                shown = [w.words for w in self.look() if not w.parent]
                raise AssertionError(f"waited in vain for {what}; the window shows {shown}")
            time.sleep(POLL_SECONDS)
        return result

    def find(self, id):
        """The widget with that id or of that type, or None if it is not on screen."""
        return next((w for w in self.look() if id in (w.id, w.type)), None)

    def until(self, id, *words, style=None, enabled=None):
        """Waits for a widget that shows all of `words`, and returns it."""
        def ready():
            widget = self.find(id)
            return (widget and all(word in widget.words for word in words)
                    and style in [None, *widget.classes] and enabled in (None, widget.enabled)
                    and widget)
        return self.wait(ready, (id, *words, style))

    def until_gone(self, id):
        self.wait(lambda: not self.find(id), f"{id} to go")

    def click_at(self, x, y):
        self.display.run("xdotool", "mousemove", x, y, "click", "--delay", 0, 1)

    def click(self, id):
        self.look(reveal=self.until(id, enabled=True).address)
        self.click_at(*centre(self.until(id, enabled=True).area))

    def click_text(self, text, within):
        def matching():
            return [w for w in self.until(within).walk() if w.text == text and w.enabled]
        self.click_at(*centre(self.wait(matching, text)[-1].area))

    def click_row(self, id, word):
        """Scrolls a table to the row that has `word` in a cell, and clicks it."""
        def in_view():
            table = self.until(id, word)
            row = next(row for row in table.rows if any(word == cell for cell in row["cells"]))
            top, bottom = table.area[1] + 40, table.area[1] + table.area[3]
            if top <= centre(row["area"])[1] < bottom - 5:
                return row
            self.display.run("xdotool", "mousemove", *centre(table.area), "click", "--repeat", 3,
                             "--delay", 1, 4 if row["area"][1] < top else 5)
        self.click_at(*centre(self.wait(in_view, word)["area"]))

    def press(self, *keys):
        self.display.run("xdotool", "key", *keys)

    def type(self, text):
        self.display.run("xdotool", "type", "--delay", 2, "--", text)

    def enter(self, text):
        self.type(text)
        self.press("Return")

    def fill(self, id, text):
        self.click(id)
        self.press("ctrl+a", "BackSpace")
        self.type(text)
        self.wait(lambda: self.find(id).text == text, f"{text} in {id}")

    def choose(self, id, text):
        """Picks from a combo box."""
        self.click(id)
        self.click_text(text, within="GtkTreeMenu")
        self.until_gone("GtkTreeMenu")

    def choose_file(self, first=False):
        """Takes what a file chooser proposes in the home folder, or the first file there."""
        def taken():
            dialog = self.find("GtkFileChooserDialog")
            if not dialog:
                return True
            for widget in dialog.walk():
                if first and widget.id == "browse_files_tree_view":
                    self.click_at(widget.area[0] + 100, widget.area[1] + 40)
                if widget.text == "Choose":
                    self.click_at(*centre(widget.area))
        self.until("GtkFileChooserDialog")
        self.wait(taken, "the chooser to go")

    def go_to(self, page):
        tab = self.until("switcher", enabled=True).children[[*PAGES, "people"].index(page)]
        self.click_at(*centre(tab.area))
        self.until(f"Cs{page.title()}Page")

    def scan(self, text):
        self.until("picker", enabled=True)
        self.enter(text)

    def start(self):
        self.until("start", enabled=True)
        self.press("Return")

    def confirm(self):
        """Answers the prompt that is shown or comes next, and returns its text."""
        self.until("confirm", enabled=True)
        text = self.find("prompt_text").text
        self.press("Return")
        self.wait(lambda: not (button := self.find("confirm")) or not button.enabled
                  or self.find("prompt_text").text != text, "the prompt to go")
        return text

    def finish(self, verdict, slot=1):
        """Confirms prompts until the slot has its verdict, and returns their texts."""
        prompts = []

        def concluded():
            shown = {widget.id: widget for widget in self.look()}
            if "confirm" in shown:
                prompts.append(self.confirm())
            elif "start" in shown and shown["start"].enabled:
                return {"pass", "fail", "measured", "aborted"} & set(shown[f"tile{slot}"].classes)

        assert self.wait(concluded, "a verdict") == {verdict}, self.find("CsMainWindow").words
        return prompts

    def close(self):
        button = next(w for w in self.look() if {"titlebutton", "close"} <= set(w.classes))
        self.click_at(*centre(button.area))

    def screenshot(self, path):
        self.look()
        self.display.run("import", "-window", "root", "+dither", "-colors", 255, "-strip",
                         f"PNG8:{path}")


def shorten_profiles(station):
    """Gives the station quick profiles under the shipped names, and one that outlasts a test."""
    def write(name, parts, levels, **keys):
        station.write(f"profiles/{name}.json", {
            "extends": [f"parts/{part}" for part in parts],
            "points": [{"level_percent": level} for level in levels], **keys})

    for model in "230v", "1a5a", "host":
        write(f"{model}-ma", [f"input-{model}", "output-ma"], [50, 100])
    write("module-50a", ["input-50a", "module"], [50, 100])
    write("slow", ["input-230v", "output-ma"], range(70, 101), readings=100, max_readings=100)


def logged_events(station):
    with closing(sqlite3.connect(station.data / "records.sqlite")) as database:
        rows = database.execute("SELECT body FROM ledger WHERE kind = 'event' ORDER BY entry")
        return [json.loads(body) for body, in rows]
