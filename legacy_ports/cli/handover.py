"""`--report`, `--tables`, `--geojson` and `--gpkg`: checks before the run, and files after it."""

import argparse
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from cardio import imports
from cardio.epanet.rows import Row
from cardio.errors import InputError, InputWarning, Problem
from cardio.files import refuse_protected
from cardio.network.crs import WGS_84, could_be_degrees, is_on_earth, transformed
from cardio.network.geojson import geojson_text
from cardio.network.geopackage import geopackage
from cardio.tables.layers import layer_sheets
from cardio.wording import listed
from legacy_ports.cli.network_input import coordinate_system, layers_in, network_file
from legacy_ports.cli.options import InputPath, OutputPath
from legacy_ports.cli.output import Output, check_outputs, paths_in
from legacy_ports.handover.document import document
from legacy_ports.handover.provenance import Provenance, command_text, fingerprint, is_stream
from legacy_ports.render.designs import design_of
from legacy_ports.render.exports import LAYERS, csv_files, layers
from legacy_ports.results import Design


def prepare(args: argparse.Namespace, command_line: Sequence[str]) -> Provenance:
    """Refuse what could not be written, and take the inputs' digests before they can change."""
    if args.tables is not None:
        _check_folder(args)
    if args.gpkg is not None:
        _check_geopackage(args.gpkg)
    if args.geojson is not None or args.gpkg is not None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)  # the run itself gives them
            _check_coordinates(args, "--geojson" if args.gpkg is None else "--gpkg")
    elif args.crs is not None and not layers_in(args):
        raise InputError("--crs is for GIS layers, --gpkg or --geojson FILE, which was not given")
    inputs = tuple(map(fingerprint, paths_in(args, InputPath)))
    return Provenance(inputs, command_text(["pipedeck", *command_line]) if command_line else None)


def _check_coordinates(args: argparse.Namespace, flag: str) -> None:
    """A stream cannot be read ahead; if it has no coordinates, a warning says so afterwards."""
    file = next(getattr(args, name) for name in ("network", "deck", "file") if name in args)
    if args.costs is None and "network" not in args:
        raise InputError(
            f"{flag} is for a network that is sized with --costs: a deck has no coordinates"
        )
    crs = coordinate_system(args)
    if any(map(is_stream, paths_in(args, InputPath))):
        return
    network = network_file(args, file)
    if not (placed := network.section("COORDINATES")):
        message = f"has no coordinates, so {flag} has nowhere to put the pipes"
        raise InputError(Problem(message, file or args.nodes, hint="--report draws a schematic"))
    if crs and is_on_earth(crs):
        transformed([*_points(placed)], crs, WGS_84)


def _points(rows: Iterable[Row]) -> Iterator[tuple[float, float]]:
    for row in rows:
        with suppress(ValueError, IndexError):  # the run itself reports a bad row
            yield float(row.fields[1]), float(row.fields[2])


def _check_geopackage(path: str) -> None:
    """A GeoPackage is replaced whole, and so one that holds other work is not."""
    imports.require("gis")
    if not path.lower().endswith(".gpkg"):
        raise InputError(Problem("expected a name that ends in .gpkg", path))
    if os.path.isfile(path) and os.path.getsize(path):
        sheets = layer_sheets(path)
        is_ours = {sheet.title for sheet in sheets} == set(LAYERS) and any(
            "margin_when" in top.cells for sheet in sheets for top in sheet.tops()
        )
        if not is_ours:
            message = "holds layers that are not those of a design, and they would be lost"
            raise InputError(Problem(message, path, hint="choose another name"))


def _check_folder(args: argparse.Namespace) -> None:
    folder, others = args.tables, paths_in(args, OutputPath)
    if folder in ("", "-"):
        raise InputError(f"--tables: found {folder!r}, expected the name of a folder")
    if os.path.isdir(folder):
        check_outputs([*others, *folder.files], paths_in(args, InputPath))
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
    if args.geojson is not None or args.gpkg is not None:
        drawn, remarks = _gis_files(args, design)
        files |= drawn
        notes += remarks
    return output._replace(files=files, warnings=notes)


def _gis_files(
    args: argparse.Namespace, design: Design
) -> tuple[dict[str, str | bytes], list[str]]:
    """The files, and warnings on their coordinates."""
    files: dict[str, str | bytes] = {}
    notes = []
    if unplaced := [node.id for node in design.all_nodes if node.position is None]:
        notes.append(
            f"the file has no coordinates for {listed('node', unplaced)}: in the GIS, these "
            "and their links have no geometry"
        )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        crs = coordinate_system(args)
    drawn = layers(design)
    if args.gpkg is not None:
        files[args.gpkg] = geopackage(drawn, crs)
        if crs is None:
            notes.append("without --crs, the GeoPackage does not say where on earth it lies")
    if args.geojson is not None:
        features = [feature for layer in drawn.values() for feature in layer]
        unknown = "without --crs"
        if crs is not None:
            try:
                files[args.geojson] = geojson_text(features, crs)
                return files, notes
            except InputError as error:  # the design is not to be lost for it
                unknown = f"{error}; as they are left unchanged"
        files[args.geojson] = geojson_text(features)
        is_possible = could_be_degrees(point for feature in features for point in feature.points)
        notes.append(
            f"{unknown}, a GIS takes the GeoJSON's coordinates for longitude and latitude"
            + ("" if is_possible else ", which these cannot be")
        )
    return files, notes
