import json
import sys
from dataclasses import dataclass

import pytest

from roadhold.cli import main
from tests.support import triangle


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def document(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def roadhold(capsys, monkeypatch, tmp_path):
    """Run the command line in this process, in a folder that holds the triangle as triangle.json."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ROADHOLD_API_KEY", raising=False)
    documents = {"network": triangle.network().model_dump(), "demand": triangle.demand().model_dump()}
    (tmp_path / "triangle.json").write_text(json.dumps(documents))

    def run(line, *more):
        monkeypatch.setattr(sys, "argv", ["roadhold", *line.split(), *map(str, more)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Ran(ended.value.code, *capsys.readouterr())

    return run
