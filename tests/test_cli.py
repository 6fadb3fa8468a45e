"""The command."""

import csv
import dataclasses
import json
import os
import subprocess
import sys

import pytest

from cloak import LayeredSphere, scatter
from cloak.cli import main
from cloak.paper import claims


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "drop.csv").write_text("radius,eps_t\n0.05,2.24+0.3i\n")
    (tmp_path / "typo.csv").write_text("radius,eps_t,mut_\n1,2,x\n")
    return "drop.csv"


def test_verify_runs_as_a_module_on_a_console_without_greek():
    command = [sys.executable, "-m", "cloak", "verify"]
    done = subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"Every verdict is the recorded one" in done.stdout


def test_a_changed_verdict_gives_status_1(monkeypatch, capsys):
    claim = next(claim for claim in claims.CLAIMS if claim.id == "total-gain")
    monkeypatch.setattr(claims, "CLAIMS", [dataclasses.replace(claim, recorded="misprint")])
    assert main(["verify"]) == 1
    assert "CHANGED: total-gain" in capsys.readouterr().out
    assert main(["verify", "--json"]) == 1
    report = json.loads(capsys.readouterr().out)
    assert report["as_recorded"] is False
    assert report["claims"][0]["verdict"] == "reproduced"
    assert report["claims"][0]["ours"] == "by 7.46 dB"


def test_figures(tmp_path):
    folder = tmp_path / "new" / "figures"
    assert main(["figures", str(folder)]) == 0
    for number in range(9):
        assert (folder / f"fig{number}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"fig{number}.pdf").read_bytes().startswith(b"%PDF")

    def rows(number):
        return list(csv.DictReader((folder / f"fig{number}.csv").read_text("utf-8").splitlines()))

    assert float(rows(2)[7]["y"]) == pytest.approx(-56.758, abs=1e-3)
    curves = [len({(row["panel"], row["curve"]) for row in rows(number)}) for number in range(9)]
    assert curves == [1, 18, 1, 5, 7, 9, 6, 4, 4]


@pytest.mark.parametrize("wave", [["--k0", "1"], ["--wavelength", "6.283185307179586"]])
def test_scatter_gives_scattnlays_values(table, wave, capsys):
    assert main(["scatter", table, *wave, "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["q_ext"] == pytest.approx(9.9780331113e-3, rel=1e-9)
    assert report["level_db"] == pytest.approx(-58.234281, abs=1e-5)


def test_scatter_prints_and_plots(table, tmp_path, capsys):
    assert main(["scatter", table, "--k0", "1", "--plot", "pattern.png"]) == 0
    assert "1.501661e-06" in capsys.readouterr().out
    assert (tmp_path / "pattern.png").read_bytes().startswith(b"\x89PNG")


def test_designs(tmp_path):
    assert main(["designs", str(tmp_path), "--only", "free-5"]) == 0
    assert scatter(LayeredSphere.from_csv(tmp_path / "free-5.csv")).level_db < -100


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "required"),
        ("scatter drop.csv", "--wavelength"),
        ("scatter drop.csv --k0 1 --wavelength 1", "not allowed"),
        ("scatter drop.csv --wavelength 3cm", "without a unit"),
        ("scatter drop.csv --k0 nan", "positive number"),
        ("scatter drop.csv --k0 1e9", "same unit"),
        ("scatter missing.csv --k0 1", "missing.csv: No such file"),
        ("scatter typo.csv --k0 1", "typo.csv: row 2"),
        ("scatter drop.csv --k0 1 --plot drop.csv", "must end in .png"),
        ("scatter drop.csv --k0 1 --plot nowhere/p.png", "No such file"),
        ("figures drop.csv", "drop.csv: File exists"),
        ("designs out --only best", "choose from"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(table, line, words, capsys):
    with pytest.raises(SystemExit) as stop:
        sys.exit(main(line.split()))
    out, err = capsys.readouterr()
    assert (stop.value.code, out, err.count("\n")) == (2, "", 1)
    assert words in err
