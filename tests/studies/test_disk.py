import os
import sys

import pytest

from composer.studies.store import write_atomically


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot sync a folder")
def test_a_durable_file_is_synced_before_its_rename_and_its_folders_after(tmp_path, monkeypatch):
    path, synced = tmp_path / "new" / "file", []
    monkeypatch.setattr(os, "fsync", lambda fd: synced.append((os.fstat(fd).st_ino, path.exists())))
    write_atomically(path, b"paid for", durable=True)
    file, new, old = (each.stat().st_ino for each in (path, path.parent, tmp_path))
    assert synced == [(file, False), (new, True), (old, True)]
