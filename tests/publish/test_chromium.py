import sys
from pathlib import Path

from replication._publish.cli import main
from replication._publish.pdf import SETTING, find_chromium


def test_the_setting_comes_before_the_path(monkeypatch):
    monkeypatch.setenv(SETTING, sys.executable)
    assert find_chromium() == Path(sys.executable)


def test_pdf_says_how_to_get_a_browser_before_it_builds_anything(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv(SETTING, str(tmp_path / "nothing"))
    assert main(["pdf", str(tmp_path)]) == 1
    assert "Install Chromium" in capsys.readouterr().err
