"""Install the package as a user would, outside the checkout and without the book's tools."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    # By way of the source archive, so that neither lacks a file.
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT, cwd=folder)
    return next(folder.glob("*.whl"))


def git_url(folder):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_installed_package_works(source, tmp_path):
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    python, cloak = tmp_path / "env/bin/python", tmp_path / "env/bin/cloak"
    run(python, "-m", "pip", "install", "--quiet", source(tmp_path), cwd=tmp_path)
    assert "ipython" not in run(python, "-m", "pip", "list", cwd=tmp_path).lower()

    assert json.loads(run(cloak, "verify", "--json", cwd=tmp_path))["as_recorded"]
    run(cloak, "figures", "figures", cwd=tmp_path)
    assert len(list((tmp_path / "figures").iterdir())) == 27

    save = "from cloak.paper import beyond; beyond.stored('free-5').to_csv('five.csv')"
    run(python, "-c", save, cwd=tmp_path)
    report = run(
        cloak, "scatter", "five.csv", "--k0", "1", "--json", "--plot", "p.pdf", cwd=tmp_path
    )
    assert json.loads(report)["level_db"] < -100
