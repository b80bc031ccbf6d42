"""Runs the calstation command for a test."""

import json
import os
import pty
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
TIMEOUT_SECONDS = 240


def program(name):
    return os.environ[name]


@dataclass
class Run:
    status: int
    out: str
    err: str
    prompts: list = None

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def one(self):
        (line,) = self.lines
        return line

    def expect(self, status, *words):
        """Checks the exit status, and that each of `words` was printed."""
        story = f"{self.out[:700]}\n{self.err[-1500:]}"
        assert self.status == status, story
        for word in words:
            if word not in self.out + self.err:
                raise AssertionError(f"{word!r} was not printed: {story}")
        return self


class Station:
    """A data folder and a bench. With `stepped`, jobs run on the virtual bench's stepped clock."""

    def __init__(self, data, bench=None, stepped=True):
        self.data = Path(data)
        self.bench = bench
        self.bench_file = bench and bench.bench_file
        self.program = program("CALSTATION_STEPPED" if stepped and bench else "CALSTATION")
        self.environment = dict(os.environ, LC_ALL="C")
        if stepped and bench:
            self.environment["CALSTATION_CLOCK"] = str(bench.clock_socket)

    def command(self, *words):
        return [self.program, *map(str, words), "--data", str(self.data)]

    def bench_command(self, name, *words):
        return self.command(name, "--bench", self.bench_file, "--json", *words)

    def job_command(self, name, *words, profile=None, operator="Ada", yes=True):
        words += ("--profile", profile) if profile else ()
        words += ("--yes",) if yes else ()
        return self.bench_command(name, "--operator", operator, *words)

    def start(self, command, **options):
        options.setdefault("stdin", subprocess.DEVNULL)
        return subprocess.Popen(
            command, env=self.environment, encoding="utf-8", errors="replace",
            stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)

    def execute(self, command, **options):
        return finish(self.start(command, **options))

    def run(self, *words):
        return self.execute(self.command(*words))

    def on_bench(self, name, *words):
        return self.execute(self.bench_command(name, *words))

    def job(self, name, *words, **keys):
        return self.execute(self.job_command(name, *words, **keys))

    def attend(self, name, *words, answer=lambda prompt: "", profile=None, yes=False):
        """Runs a job in a terminal. `answer` does what each prompt asks, and returns the reply."""
        keyboard, terminal = pty.openpty()
        process = self.start(self.job_command(name, *words, profile=profile, yes=yes),
                             stdin=terminal)
        heard, prompts = "", []
        while chunk := os.read(process.stderr.fileno(), 65536):
            heard += chunk.decode(errors="replace")
            if heard.endswith(("or n to stop: ", "\nType pass or fail: ", "\nValue: ")):
                prompts.append(heard.split("\n")[-2])
                os.write(keyboard, f"{answer(prompts[-1])}\n".encode())
        run = finish(process)
        os.close(keyboard)
        os.close(terminal)
        assert not has_crashed(heard), heard
        return Run(run.status, run.out, heard, prompts)

    def calibrate(self, profile="230v-ma", *words, **keys):
        return self.job("calibrate", *words, profile=profile, **keys)

    def sign_ledger(self):
        """Makes the database if there is none, and accepts what a test has written into it."""
        self.run("records", "anchor", "--operator", "Ada", "--reason", "A test").expect(0)

    def records(self):
        return self.run("records", "export", "--own", "--format", "json").expect(0).lines

    def write(self, name, content):
        """Writes a versioned JSON file into the data folder."""
        path = self.data / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps({"format": 1, **content}), encoding="utf-8")
        return path

    def edit_bench(self, change):
        """From now on uses a copy of the bench file that `change` has altered."""
        bench = json.loads(Path(self.bench_file).read_text())
        change(bench)
        self.bench_file = self.write("edited-bench.json", bench)


def has_crashed(err):
    return any(word in err for word in ("Sanitizer", "runtime error", "CRITICAL", "** ERROR"))


def finish(process):
    try:
        out, err = process.communicate(timeout=TIMEOUT_SECONDS)
    finally:
        process.kill()
    assert not has_crashed(err), err
    return Run(process.returncode, out, err)


def pdf_text(path):
    """The text of a PDF, with every run of white space as one space."""
    result = subprocess.run(["pdftotext", "-q", "-layout", path, "-"], check=True,
                            capture_output=True, encoding="utf-8")
    return " ".join(result.stdout.split())
