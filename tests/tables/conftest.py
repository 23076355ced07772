import pytest


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8", name="sheet.csv"):
        (path := tmp_path / name).write_bytes(text.encode(encoding))
        return path

    return save
