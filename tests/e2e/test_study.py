"""Gauge studies."""

import re

import pytest
import truth
from station import ROOT, Station

EXAMPLE = ROOT.parent / "shared" / "cases" / "aiag-grr.csv"


def analyse(tmp_path, path, *words):
    station = Station(tmp_path)
    return station.execute([station.program, "study", "analyse", path, "--json", *words])


@pytest.mark.skipif(not EXAMPLE.exists(), reason="the AIAG manual's example is not at hand")
def test_the_published_example(tmp_path):
    study = analyse(tmp_path, EXAMPLE).expect(0).one
    assert [round(study[key + "_variance"], 5) for key in
            ("repeatability", "reproducibility", "part")] == [0.03997, 0.05146, 1.08645]
    assert (round(study["percent_of_variation"], 2), study["distinct_categories"]) == (27.86, 4)


# Cell means of 1, 5, 3 and 11, each ± 0.5: mean squares of 32 for the appraisers, 72 for the
# parts, 8 for their interaction and 0.5 for the error.
ROWS = [(appraiser, part, mean + side) for appraiser, part, mean in
        (("Á", 1, 1), ("Á", 2, 5), ("B", 1, 3), ("B", 2, 11)) for side in (-0.5, 0.5)]


@pytest.mark.parametrize("separator, mark, encoding", [
    (",", ".", "utf-8-sig"), (";", ",", "cp1250"), ("\t", ",", "utf-16")])
def test_an_interaction_counts_as_reproducibility(tmp_path, separator, mark, encoding):
    path = tmp_path / "study.csv"
    rows = [("Appraiser", "Part", "Value"), *ROWS]
    path.write_text("".join(separator.join(str(cell).replace(".", mark) for cell in row) + "\r\n"
                            for row in rows), encoding=encoding, newline="")
    study = analyse(tmp_path, path, "--tolerance", "10").expect(1).one
    assert [study[key + "_variance"] for key in ("repeatability", "reproducibility", "part")] \
        == pytest.approx([0.5, 6 + 3.75, 16])
    assert study["percent_of_tolerance"] == pytest.approx(30 * 10.25 ** 0.5)


@pytest.mark.parametrize("text, words", [
    ("a,b\n1,2\n", "appraiser, part and value"),
    ("appraiser,part,value\nA,1,x\n", "line 2"),
    ("appraiser,part,value\n" + "".join(f"{a},{p},{v}\n" for a, p, v in ROWS[:-1]), "1 readings"),
])
def test_a_wrong_list_is_refused(tmp_path, text, words):
    (tmp_path / "study.csv").write_text(text)
    analyse(tmp_path, tmp_path / "study.csv").expect(2, "study.csv", words)


@pytest.mark.parametrize("noise, status, verdict", [(0, 0, "acceptable"), (0.12, 1,
                                                                           "unacceptable")])
def test_a_guided_study_survives_a_slip_and_reaches_the_report(open_station, noise, status,
                                                               verdict):
    station = open_station(units=3)
    bench = station.bench
    station.calibrate().expect(0)
    units = {truth.unit(bench, slot)["serial"]: truth.unit(bench, slot)["id"] for slot in (1, 2, 3)}
    bench.call("remove", slot=3)
    bench.call("fault", kind="noisy-reading", slot=2, percent=noise)
    fresh, slips = list(units), ["Round 2 "]

    def load(prompt):
        assert not bench.call("source")["operate"]
        if slips and slips[0] in prompt:
            return slips.clear() or ""
        for slot, serial in re.findall(r"slot (\d): ([^;.]+)", prompt):
            bench.call("insert", slot=int(slot), id=units[serial if serial in units
                                                          else fresh.pop(0)])
        return ""

    job_command = station.job_command
    station.job_command = lambda *words, **keys: [
        station.program, "study", *job_command(*words, **keys)[1:]]
    options = ["--slots", "1-2", "--parts", "3", "--trials", "2"]
    station.job("run", *options).expect(2, "needs a person")
    run = station.attend("run", *options, answer=load).expect(status, "belongs elsewhere")
    assert len(run.prompts) == 7
    assert (run.one["appraisers"], run.one["parts"], run.one["verdict"]) == (2, 3, verdict)
    (reported,) = station.run("report", "--simulated", "--json").one["gauge_studies"]
    assert reported["percent_of_tolerance"] == run.one["percent_of_tolerance"]
    station.run("report", "--simulated").expect(0, "Gauge studies", verdict.capitalize())
