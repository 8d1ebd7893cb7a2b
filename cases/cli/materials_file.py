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


class _Stated(BaseModel):
    material: Annotated[list[MaterialTable], Field(min_length=1), Listed]
    body: _Body = _Body()
    coating: Any = None


@dataclass(frozen=True)
class MaterialsFile:
    """`files` are all that were read. `varies` says that the file is a case whose coating is a variable."""

    materials: dict[str | None, Material]
    regions: tuple[RegionTable, ...]
    files: tuple[Path, ...]
    varies: bool

    @classmethod
    def read(cls, path: Path) -> "MaterialsFile":
        if path.suffix.lower() == ".csv":
            raise rcs.InputError(
                f'--materials takes a TOML file. Name the table in its [[material]], as file = "{path}".'
            )
        stated = validated(path, read_tables(path), _Stated)
        tables = MaterialTables(stated.material, path.parent)
        return cls(
            tables.materials, tuple(stated.body.region), (path, *tables.files), stated.coating is not None
        )

    def as_stored_in(self, body: Path, mesh: rcs.Mesh) -> "MaterialsFile":
        """For a body whose file holds its coating. That file's regions stay as they are, having moved with it."""
        regions = tuple(one for one in self.regions if one.name not in mesh.regions)
        materials = with_stored_thickness(body, with_selections(mesh, regions), self.materials)
        say(f"The coating's thickness is that in {body}.")
        return replace(self, materials=materials, regions=regions, files=(*self.files, body))

    def warn_of_ragged_borders(self, mesh: rcs.Mesh) -> None:
        """Refinement keeps the triangles that a region has chosen, and so no error bar counts that choice."""
        for name in (one.name for one in self.regions if one.name in self.materials):
            if raggedness(mesh, name):
                warn(
                    f"The region {name!r} is made of whole triangles of the first mesh, so its border is ragged. The "
                    "error bars are for that border. To see what it changes, solve again with another --edge, or "
                    "make the region a face of the CAD model."
                )

    def on(self, mesh: rcs.Mesh, frequencies: tuple[float, ...]) -> rcs.Mesh:
        """The mesh with the file's regions. What a later frequency's solve would refuse is refused now."""
        mesh = with_selections(mesh, self.regions)
        covering = Covering.of(mesh, self.materials)
        for frequency in frequencies:
            SurfaceImpedance.of(covering, frequency)
        return mesh
