"""`--report`, `--tables` and `--geojson`: their checks before the run, and their files after it."""

import argparse
import os
import warnings
from collections.abc import Sequence
from dataclasses import replace

from cardio.epanet.inpfile import read_inp_file
from cardio.errors import InputError, InputWarning, Problem
from cardio.files import refuse_protected
from cardio.network.geojson import LONGITUDE_AND_LATITUDE, could_be_degrees, crs_name, geojson_text
from cardio.wording import listed
from legacy_ports.cli.network_input import network_file
from legacy_ports.cli.options import InputPath, OutputPath
from legacy_ports.cli.output import Output, check_outputs, paths_in
from legacy_ports.handover.document import document
from legacy_ports.handover.provenance import Provenance, command_text, fingerprint, is_stream
from legacy_ports.render.designs import design_of
from legacy_ports.render.exports import CSV_TABLES, csv_files, features
from legacy_ports.results import Design


def prepare(args: argparse.Namespace, command_line: Sequence[str]) -> Provenance:
    """Refuse what could not be written, and take the inputs' digests before they can change."""
    if args.tables is not None:
        _check_folder(args)
    if args.crs is not None:
        if args.geojson is None:
            raise InputError("--crs names the coordinates of --geojson FILE, which was not given")
        try:
            crs_name(args.crs)
        except InputError as error:
            raise InputError(f"--crs: {error}") from None
    if args.geojson is not None:
        _check_coordinates(args)
    inputs = tuple(map(fingerprint, paths_in(args, InputPath)))
    return Provenance(inputs, command_text(["pipedeck", *command_line]) if command_line else None)


def _check_coordinates(args: argparse.Namespace) -> None:
    """A stream cannot be read ahead; if it has no coordinates, a warning says so afterwards."""
    file = next(getattr(args, name) for name in ("network", "deck", "file") if name in args)
    if args.costs is None:
        raise InputError(
            "--geojson is for a network that is sized with --costs: a deck has no coordinates"
        )
    if any(map(is_stream, paths_in(args, InputPath))):
        return
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # the run itself gives them
        network = network_file(args, file) if "nodes" in args else read_inp_file(file)
    if not network.section("COORDINATES"):
        message = "has no coordinates, so --geojson has nowhere to put the pipes"
        raise InputError(Problem(message, file or args.nodes, hint="--report draws a schematic"))


def _check_folder(args: argparse.Namespace) -> None:
    folder, others = args.tables, paths_in(args, OutputPath)
    if folder in ("", "-"):
        raise InputError(f"--tables: found {folder!r}, expected the name of a folder")
    if os.path.isdir(folder):
        tables = [os.path.join(folder, name) for name in CSV_TABLES]
        check_outputs([*others, *tables], paths_in(args, InputPath))
        return
    standing = os.path.abspath(folder)
    while not os.path.lexists(standing):
        if os.path.realpath(standing) in map(os.path.realpath, others):
            raise InputError(Problem("is named for two outputs", folder))
        standing = os.path.dirname(standing)
    if not os.path.isdir(standing):
        raise InputError(Problem("is a file, expected a folder for the tables", standing))
    refuse_protected(standing)


def handed_over(args: argparse.Namespace, output: Output, provenance: Provenance) -> Output:
    """The output with the files that were asked for. The page has all the run's warnings."""
    design = replace(design_of(output.result), warnings=tuple(output.warnings))
    files, notes = dict(output.files), list(output.warnings)
    if args.report is not None:
        files[args.report] = document(design, provenance)
    if args.tables is not None:
        for name, table in csv_files(design).items():
            files[os.path.join(args.tables, name)] = table
    if args.geojson is not None:
        files[args.geojson] = geojson_text(features(design), args.crs)
        notes += _coordinate_warnings(design, args.crs)
    return output._replace(files=files, warnings=notes)


def _coordinate_warnings(design: Design, crs: str | None) -> list[str]:
    notes = []
    if unplaced := [node.id for node in design.all_nodes if node.position is None]:
        notes.append(
            f"the file has no coordinates for {listed('node', unplaced)}: in the GeoJSON, these "
            "and their links have no geometry"
        )
    positions = [node.position for node in design.all_nodes if node.position is not None]
    if crs is None:
        notes.append(
            "without --crs, a GIS takes the GeoJSON's coordinates for longitude and latitude"
            + ("" if could_be_degrees(positions) else ", which these cannot be")
        )
    elif crs_name(crs) == LONGITUDE_AND_LATITUDE and not could_be_degrees(positions):
        notes.append(f"--crs {crs} means longitude and latitude, which these coordinates cannot be")
    return notes
