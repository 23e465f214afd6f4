"""What the programs that were built with `mdvsvm integrate` share."""

import hashlib
import os
import re
import shutil
import subprocess
from abc import abstractmethod
from dataclasses import replace
from functools import cache
from pathlib import Path

from mdvsvm.encoding._backends._annex_b import HEVC
from mdvsvm.encoding._backends._program import file_digest, run_program, write_input
from mdvsvm.encoding._codec import Codec
from mdvsvm.encoding._encoder import Encoder, MappedFrames, Task
from mdvsvm.errors import MdvsvmError
from mdvsvm.export import export_load, resolved_settings
from mdvsvm.model import load_model
from mdvsvm.profile import EncoderOptions, Profile, list_file_text

_VARIABLE = "MDVSVM_LOAD"
_ADAPTERS_LINE = re.compile(r"^mdvsvm \[(info|error)\]|\[(info|error)\]: mdvsvm", re.MULTILINE)
_HELP_SECONDS = 30


class IntegratedEncoder(Encoder):
    """It analyses the frames itself, so it is given the model and the profile, and no map."""

    codec: Codec = HEVC
    kind: str  # as in `--encoder kind:PATH`
    input_suffix: str
    litters = False  # it writes files of its own where it is run

    def __init__(self, path: str) -> None:
        if (found := shutil.which(os.path.expanduser(path))) is None:
            raise MdvsvmError(f"the encoder {path} was not found, or cannot be run")
        self.name, self.program = f"{self.kind}:{path}", Path(found).resolve()

    @abstractmethod
    def version(self) -> str: ...

    @abstractmethod
    def options(self, task: Task) -> list[str]:
        """All arguments that depend on the task alone."""

    @abstractmethod
    def command(self, task: Task, source: Path, frame_count: int, stream: Path) -> list[str]: ...

    def own_files(self) -> list[Path]:
        """Besides the program, the files that decide what it does."""
        return []

    def libraries_named(self, stem: str) -> list[Path]:
        """A usual build leaves the encoder itself in a library, beside or near the program."""
        folders = (self.program.parent, self.program.parent.parent / "lib")
        names = (f"{stem}*.so*", f"{stem}*.dylib", f"*{stem.removeprefix('lib')}*.dll")
        found = (path for folder in folders for name in names for path in folder.glob(name))
        return sorted({path.resolve() for path in found if path.is_file()})

    def identity(self) -> str:
        files = [self.program, *self.own_files()]
        digest = hashlib.sha256(b"".join(_digest(path, _stamp(path)) for path in files))
        return f"{self.version()} {digest.hexdigest()[:16]}"

    def recipe(self, task: Task) -> dict[str, object]:
        profile = task.profile
        lists = profile.lists and list_file_text(
            profile.lists, intra_only=task.is_intra_only, quiet=True
        )
        # Per-unit offsets, and those of padded frames, are not told by the job's own maps.
        masks = repr([sorted(resolved_settings(profile).items()), lists])
        return {
            "options": self.options(task),
            "masks_sha256": hashlib.sha256(masks.encode()).hexdigest(),
            "model_sha256": load_model(task.model).sha256 if profile.has_map else None,
        }

    def check(self, task: Task) -> None:
        self.options(task)
        if task.profile.has_map and not load_model(task.model, "auto").runs_in_core:
            files = (self.program, *self.own_files())
            if not any(_opens_runtime(path, _stamp(path)) for path in files):
                raise MdvsvmError(
                    f"{self.name} has no ONNX Runtime, so it runs only the SVMs of `mdvsvm train`: "
                    "build it with MDVSVM_ONNXRUNTIME"
                )

    def encode(self, task: Task, frames: MappedFrames, stream: Path) -> None:
        stream = stream.absolute()
        source = stream.with_name(f"input{self.input_suffix}")
        count = write_input(source, task.video, (frame for frame, _ in frames))
        environment = {name: value for name, value in os.environ.items() if name != _VARIABLE}
        has_masks = replace(task.profile, group_size=Profile.group_size) != Profile()
        if has_masks:
            environment[_VARIABLE] = str(folder := stream.with_name("masks"))
            export_load(folder, task.model, self._as_loaded(task), intra_only=task.is_intra_only)
        command = self.command(task, source, count, stream)
        log = run_program(
            command, stream, stream.parent if self.litters else os.getcwd(), environment
        )
        if has_masks and not _ADAPTERS_LINE.search(log):
            raise MdvsvmError(
                f"{self.program} ignores {_VARIABLE}: run `mdvsvm integrate {self.kind}` on its "
                "source, and build it again"
            )

    def _as_loaded(self, task: Task) -> Profile:
        """Without the options that have given way, or the adapter would warn of them again."""
        if not (carried := task.profile.encoder_options.of(self.kind)):
            return task.profile
        kept = ":".join(map("=".join, sorted(carried.items() & task.settings.options.items())))
        return replace(task.profile, encoder_options=EncoderOptions(**{self.kind: kept}))

    def answer_to(self, *arguments: str) -> str:
        """What the program prints, as for --help."""
        return _answer(self.program, _stamp(self.program), arguments)


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


@cache
def _digest(path: Path, stamp: tuple[int, int]) -> bytes:
    return file_digest(path)


@cache
def _opens_runtime(path: Path, stamp: tuple[int, int]) -> bool:
    """Only a build with MDVSVM_ONNXRUNTIME holds the name of the function that it looks up."""
    return b"OrtGetApiBase" in path.read_bytes()


@cache
def _answer(program: Path, stamp: tuple[int, int], arguments: tuple[str, ...]) -> str:
    try:
        done = subprocess.run(
            [program, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_HELP_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise MdvsvmError(f"{program} does not answer {' '.join(arguments)}") from None
    return (done.stdout + done.stderr).decode(errors="replace")
