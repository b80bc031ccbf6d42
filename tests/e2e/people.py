"""A station with one account for each role."""

import subprocess

from station import finish

ROLES = ["administrator", "operator", "engineer", "signatory"]


def pin_of(name):
    return f"{name}-1234"


def typing(station, command, *lines):
    """Runs a command that reads `lines` from its standard input."""
    process = station.start(command, stdin=subprocess.PIPE)
    process.stdin.write("".join(f"{line}\n" for line in lines))
    return finish(process)


def act(station, name, *words, then=()):
    command = station.command(*words, "--operator", name)
    return typing(station, command, pin_of(name), *then)


def job(station, name, kind, *words, **keys):
    return typing(station, station.job_command(kind, *words, operator=name, **keys), pin_of(name))


def approve(station, *words, name="engineer"):
    return act(station, name, "approve", "--bench", station.bench_file, "--yes", *words)


def staff(station):
    """Each account is named after its role. Returns the recovery code."""
    first = station.command("account", "set", ROLES[0], "--roles", ROLES[0])
    code = typing(station, first, pin_of(ROLES[0])).expect(0).out.strip()
    for role in ROLES[1:]:
        act(station, ROLES[0], "account", "set", role, "--roles", role, "--badge", f"B-{role}",
            then=[pin_of(role)]).expect(0)
    return code
