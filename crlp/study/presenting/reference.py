"""The committed run."""

import shutil
from pathlib import Path


def refresh(files: list[Path], folder: Path) -> None:
    """Replace the files in `folder` by these, which lie in the folder of a run next to it."""
    draft, old = folder.with_name(".reference-new"), folder.with_name(".reference-old")
    for leftover in (draft, old):
        shutil.rmtree(leftover, ignore_errors=True)
    for file in files:
        target = draft.joinpath(*file.parts[len(folder.parts) :])
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, target)
    if folder.exists():
        folder.rename(old)
    draft.rename(folder)
    shutil.rmtree(old, ignore_errors=True)
