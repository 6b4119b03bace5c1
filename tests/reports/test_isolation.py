"""A report is the same whatever else the caller's program does."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib

import reports
import synthesis
from testbed.studies import PAPER_TABLE

THEIRS = {"axes.facecolor": "black", "savefig.bbox": "tight", "font.weight": "bold", "xtick.labelsize": 30}


def test_a_report_has_the_same_bytes_under_any_settings_and_from_several_threads(load):
    result = synthesis.check(load(PAPER_TABLE))

    def written(folder):
        reports.write(result, folder)
        files = (file for file in Path(folder).rglob("*") if file.suffix in (".svg", ".png", ".html", ".dxf"))
        return {file.name: file.read_bytes() for file in files}

    plain = written("plain")
    with matplotlib.rc_context(THEIRS), ThreadPoolExecutor(2) as pool:
        before = matplotlib.rcParams.copy()
        for files in pool.map(written, "ab"):
            assert [name for name in plain if files[name] != plain[name]] == []
        assert dict.__eq__(matplotlib.rcParams, before)
    assert len(plain) > 3
