import pytest

NODES = "id,elevation,demand (L/s),head\nR,,,50\nA,10,5,\n"
LINKS = "id,from,to,length,diameter,roughness\nP,R,A,100,150,120\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8", name="sheet.csv"):
        (path := tmp_path / name).write_bytes(text.encode(encoding))
        return path

    return save
