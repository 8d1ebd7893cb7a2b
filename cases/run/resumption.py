"""Going on with a run whose body is meshed otherwise than when it began, as by a later release."""

from pathlib import Path

from mdao_rcs.cases.inputs.case_file import read_settings
from mdao_rcs.cases.inputs.names import BUILT_IN
from mdao_rcs.cases.run import folder as files
from mdao_rcs.cases.run.case import Case
from mdao_rcs.cases.run.checkpoint import Checkpoint, changes
from mdao_rcs.cases.run.folder import OBJECTIVE
from mdao_rcs.cases.run.radar import Radar
from mdao_rcs.errors import InputError, warn

# In dB: how far the baseline's RCS may differ between two meshes of one body, and two numberings of one mesh.
_REMESHED, _RENUMBERED = 3.0, 0.01


def open_checkpoint(case: Case, folder: Path, resume: bool) -> Checkpoint:
    """As `Checkpoint.open`, but a new mesh of the same body is no change: it only outdates the evaluations."""
    statement = case.statement()
    if resume and (folder / files.CHECKPOINT).exists():
        checkpoint = Checkpoint.read(folder)
        # A box that is drawn around the mesh changes with it.
        may_change = {"contents.mesh"} | (set() if _has_box_file(case) else {"contents.ffd"})
        if _is_built_in(case):  # A later release may mesh it otherwise.
            may_change |= {"body.edge", "body.grading"}
        changed = set(changes(checkpoint.case, statement))
        if "contents.mesh" in changed and changed <= may_change and checkpoint.source in (None, case.source):
            _require_same_baseline(case, checkpoint)
            if (folder / files.SUMMARY).exists():
                return checkpoint
            warn(
                f"The body is meshed otherwise than when the run in {folder} began. The run goes on from its "
                "last design, and only what is solved from now on counts toward its result."
            )
            for stage in checkpoint.stages:
                checkpoint.outdate(stage)
            checkpoint.case, checkpoint.source = statement, case.source
            return checkpoint
    checkpoint = Checkpoint.open(folder, statement, resume)
    checkpoint.source = case.source
    return checkpoint


def _is_built_in(case: Case) -> bool:
    return case.name in BUILT_IN and case.settings == read_settings(BUILT_IN[case.name])


def _has_box_file(case: Case) -> bool:
    return case.settings.ffd is not None and case.settings.ffd.file is not None


def _require_same_baseline(case: Case, checkpoint: Checkpoint) -> None:
    """An older checkpoint has no digest of the body's file, and no digest covers the files that it includes."""
    if not checkpoint.evaluations:
        return
    first, body = checkpoint.stages[0], case.body
    if factor := case.settings.optimizer.coarse_start:
        body = body.scaled(factor)
    before, now = first.evaluations[0].objective, Radar.of(case.settings).measure(body.mesh)[0][OBJECTIVE]
    is_same_mesh = body.mesher is None and first.unknowns == body.mesh.unknowns
    if abs(now - before) > (_RENUMBERED if is_same_mesh else _REMESHED):
        raise InputError(
            f"The case has changed since the run in {checkpoint.folder} began, in contents.mesh: its baseline "
            f"gave {before:.2f} dBsm, and now gives {now:.2f}. Undo the change to resume, or start again in "
            "another folder."
        )
