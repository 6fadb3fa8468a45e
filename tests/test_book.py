"""What the book promises about its own notebooks."""

import json
import re
from pathlib import Path

import pytest

BOOK = Path(__file__).parents[1] / "book"
NOTEBOOKS = sorted(BOOK.glob("*.ipynb"))


def code_cells(path):
    return [c for c in json.loads(path.read_text("utf-8"))["cells"] if c["cell_type"] == "code"]


def test_every_equation_of_the_paper_has_its_check_where_the_appendix_says():
    rows = re.findall(
        r"^\| (\d+) \|.*\[\]\((.*?)\)", (BOOK / "equations.md").read_text("utf-8"), re.M
    )
    assert [int(number) for number, _ in rows] == list(range(1, 42))
    for number, chapter in rows:
        outputs = (output for cell in code_cells(BOOK / chapter) for output in cell["outputs"])
        lines = [line for output in outputs for line in output.get("text", [])]
        assert any(line.startswith("✓") and f"Eq. ({number})" in line for line in lines), number


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_light_and_has_its_outputs(path):
    # nbval passes a notebook that was stored without outputs.
    assert all(cell["execution_count"] for cell in code_cells(path))
    assert any(cell["outputs"] for cell in code_cells(path))
    assert path.stat().st_size < 900_000
