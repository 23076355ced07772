"""EPANET input files.

Writing one, or loading its text, needs nothing more. Reading the network in it needs the `epanet`
extra. docs/epanet-files.md says what is accepted and what is written back.
"""

from cardio.epanet.inpfile import InpFile, read_inp_file
from cardio.epanet.read import read_network
from cardio.epanet.tables import read_network_tables
from cardio.epanet.write import inp_text

__all__ = ["InpFile", "inp_text", "read_inp_file", "read_network", "read_network_tables"]
