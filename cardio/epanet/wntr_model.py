"""A model of WNTR as an EPANET file. Whoever has such a model has imported WNTR already."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Protocol

from cardio.epanet.inpfile import InpFile
from cardio.errors import warn_all
from cardio.network import UNITS


class WntrModel(Protocol):
    """A `wntr.network.WaterNetworkModel`."""

    name: str | None
    options: Any

    def describe(self) -> Any: ...


def is_wntr_model(source: object) -> bool:
    wntr = sys.modules.get("wntr")
    return wntr is not None and isinstance(source, wntr.network.WaterNetworkModel)


def file_of_model(model: Any) -> InpFile:
    """As WNTR writes it: in its `inpfile_units`, although the model itself is always in SI."""
    name, flow = model.name or "the WNTR model", model.options.hydraulic.inpfile_units
    if not UNITS[flow].metric:
        warn_all([f"{name}: its inpfile_units are {flow}, so bare numbers are in ft and inches"])
    with TemporaryDirectory() as folder:
        path = Path(folder, "model.inp")
        sys.modules["wntr"].network.write_inpfile(model, str(path))
        return InpFile.from_text(path.read_text("utf-8"), name)
