"""The option --materials: the [[material]] and [[body.region]] tables of a TOML file, which may be a case file."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, Field

import mdao_rcs as rcs
from mdao_rcs.cases.cli.console import say
from mdao_rcs.cases.cli.stored_coating import with_stored_thickness
from mdao_rcs.cases.inputs.case_file import read_tables, validated
from mdao_rcs.cases.inputs.material_tables import MaterialTables
from mdao_rcs.cases.inputs.schema.materials import MaterialTable
from mdao_rcs.cases.inputs.schema.tables import Listed, RegionTable
from mdao_rcs.cases.inputs.selections import raggedness, with_selections
from mdao_rcs.errors import warn
from mdao_rcs.materials.covering import Covering
from mdao_rcs.materials.kinds import Material
from mdao_rcs.materials.surface_impedance import SurfaceImpedance


class _Body(BaseModel):
    region: Annotated[list[RegionTable], Listed] = []
    axes: str | None = None


class _Stated(BaseModel):
    material: Annotated[list[MaterialTable], Field(min_length=1), Listed]
    body: _Body = _Body()
    coating: Any = None


@dataclass(frozen=True)
class MaterialsFile:
    """What the file states.

    regions: those that it chooses, in the frame that its `axes` give to its own body
    files:   all that were read for it
    varies:  whether it is a case whose coating's thickness is a variable
    """

    materials: dict[str | None, Material]
    regions: tuple[RegionTable, ...]
    axes: str | None
    files: tuple[Path, ...]
    varies: bool

    @classmethod
    def read(cls, path: Path) -> "MaterialsFile":
        if path.suffix.lower() == ".csv":
            raise rcs.InputError(
                f'--materials takes a TOML file. Name the table in its [[material]], as file = "{path}".'
            )
        stated = validated(path, read_tables(path), _Stated)
        tables, body = MaterialTables(stated.material, path.parent), stated.body
        files = path, *tables.files
        return cls(tables.materials, tuple(body.region), body.axes, files, stated.coating is not None)

    def on(self, mesh: rcs.Mesh) -> tuple[rcs.Mesh, "MaterialsFile"]:
        """The mesh with the file's regions, and the file less those that the mesh had already.

        A run's bodies have its case's regions, and those have moved with the shape.
        """
        if kept := [repr(one.name) for one in self.regions if one.name in mesh.regions]:
            say(f"These regions are the body's own, and are not chosen anew: {', '.join(kept)}.")
        chosen = tuple(one for one in self.regions if one.name not in mesh.regions)
        return with_selections(mesh, chosen), replace(self, regions=chosen)

    def as_stored_in(self, body: Path, mesh: rcs.Mesh) -> "MaterialsFile":
        """With the thickness that the body's own file holds. `mesh` has all its regions."""
        materials = with_stored_thickness(body, mesh, self.materials)
        say(f"The coating's thickness is that in {body}.")
        return replace(self, materials=materials, files=(*self.files, body))

    def warn_of_other_axes(self, axes: str | None) -> None:
        """`axes` are those that the body was read with."""
        if self.regions and self.axes and self.axes.lower() != (axes or "xyz").lower():
            warn(
                f"{self.files[0]} chooses its regions on a body that is turned by axes = {self.axes!r}, and this one "
                f"is not. If it is the same file, add --axes={self.axes}."
            )

    def warn_of_ragged_borders(self, mesh: rcs.Mesh) -> None:
        """Refinement keeps the triangles that a region has chosen, and so no error bar counts that choice."""
        for name in (one.name for one in self.regions if one.name in self.materials):
            if raggedness(mesh, name):
                warn(
                    f"The region {name!r} is made of whole triangles of the first mesh, so its border is ragged. The "
                    "error bars are for that border. To see what it changes, solve again with another --edge, or "
                    "make the region a face of the CAD model."
                )

    def check(self, mesh: rcs.Mesh, frequencies: tuple[float, ...]) -> None:
        """Refuse now what a later frequency's solve would refuse."""
        covering = Covering.of(mesh, self.materials)
        for frequency in frequencies:
            SurfaceImpedance.of(covering, frequency)
