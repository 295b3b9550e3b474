import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

import maxncsp

PACKAGE = Path(__file__).parents[1]


def test_it_was_compiled_for_any_processor():
    assert not maxncsp._core.TUNED_TO_PROCESSOR


def test_the_extras_are_optional():
    script = """
import sys
sys.modules["sklearn"] = sys.modules["distributed"] = sys.modules["pandas"] = None
from maxncsp import *
import maxncsp
for use in (lambda: maxncsp.ConsensusRegressor, lambda: Model().solve(client=1)):
    try:
        use()
    except ImportError as error:
        print(error)
"""
    printed = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert re.findall(r"maxncsp\[\w+]", printed) == ["maxncsp[sklearn]", "maxncsp[dask]"]


def test_the_docstring_is_true():
    assert doctest.testmod(maxncsp) == (0, 6)


@pytest.mark.parametrize("page", [PACKAGE / "README.md", PACKAGE.parents[1] / "docs" / "python.md"])
def test_the_code_in_the_manual_runs(page, tmp_path, monkeypatch):
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks), {})
