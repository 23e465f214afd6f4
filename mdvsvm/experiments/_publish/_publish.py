"""report: tables and figures for print, from stored results."""

import re
import unicodedata
from pathlib import Path

from mdvsvm._base import StrPath, atomic_folder, invocation, refuse_overwriting, track
from mdvsvm._reporting import Document, energy_box_plots
from mdvsvm._text import write_csv
from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._engine import (
    ABBREVIATIONS,
    FILE_NAME,
    RATES,
    UNKNOWN,
    rate_distortion_figure,
    setting_text,
)
from mdvsvm.experiments._publish._stored import Section, sections_of
from mdvsvm.experiments._publish._tables import add_tables
from mdvsvm.experiments._sweep import stored_energy_boxes, stored_sweep_curves

_MARKER = "report.md"


def report(
    results: StrPath, output: StrPath, *, anchor: str = "none", rate: str | None = None
) -> Path:
    """Write tables and figures for print, from stored results. Nothing is encoded.

    Parameters
    ----------
    results : path
        The folder of an `evaluate`, a `sweep` or a `tune`, or one that holds such folders.
    output : path
        A new or empty folder, or an earlier report. It gets report.md, report.tex and tables.csv,
        each table as a file in tables/, and each figure as SVG and PDF in figures/.
    anchor : str, default="none"
        The stored profile against which BD-rates are taken.
    rate : {"stream", "slices"}, optional
        Count the whole stream's bytes, or only the coded pictures'. Default: as the experiment did.

    Returns
    -------
    Path
        The file report.md.
    """
    if rate is not None and rate not in RATES:
        raise MdvsvmError(f"{rate!r} is not a rate: use {' or '.join(RATES)}")
    refuse_overwriting(output, [results])
    folders = _results_folders(Path(results))
    sections = [section for folder in folders for section in sections_of(folder, anchor, rate)]
    earlier = [f"{each.parent.name}/{each.name}" for each in _generated(Path(output))]
    with atomic_folder(output, _MARKER, obsolete=earlier) as staging:
        document, records = Document(staging, "Results"), []
        document.paragraph(
            f"{ABBREVIATIONS} Intervals are Student's, with the sequences as the sample, and need "
            "three or more. Time is the encoder's CPU time over the anchor's, at the same "
            "QPs; its means are geometric."
        )
        for number, section in enumerate(sections, 1):
            stem = f"{number}-{section.setting['gop']}"
            document.heading(f"{number}. {section.setting['encoder']}, {section.setting['gop']}")
            document.paragraph(f"{setting_text(section.setting)}. {_origin_text(section)}")
            records += [{"section": number} | each for each in add_tables(document, section, stem)]
        _add_figures(document, sections, folders)
        document.paragraph("These tables were made by mdvsvm {version}.".format_map(invocation()))
        write_csv(staging / "tables.csv", records)
        document.save(Path(_MARKER).stem)
    return Path(output, _MARKER)


def _results_folders(given: Path) -> list[Path]:
    if given.is_file() and given.name == FILE_NAME:
        return [given.parent]
    is_one = (given / FILE_NAME).exists()
    return ([] if is_one else sorted(each.parent for each in given.glob(f"*/{FILE_NAME}"))) or [
        given
    ]


def _generated(output: Path) -> list[Path]:
    """An earlier report's tables and figures, which the next one may not have."""
    text = (
        (output / "report.tex").read_text("utf-8", "replace")
        if (output / "report.tex").is_file()
        else ""
    )
    stems = re.findall(r"\{((?:tables|figures)/[\w-]+)\}", text)
    return [
        each
        for stem in stems
        for each in output.glob(f"{stem}.*")
        if each.suffix in (".tex", ".svg", ".pdf")
    ]


def _origin_text(section: Section) -> str:
    curves = section.stored.values()
    models = dict.fromkeys(
        f"{each.model} (SHA-256 {each.model_sha256[:12]})" if each.model_sha256 else UNKNOWN
        for each in curves
        if each.model
    )
    profiles = {
        each.profile: each.made_by["profile_sha256"][:12] for each in curves if each.made_by
    }
    runs = dict.fromkeys(
        "mdvsvm {version}: {command}".format_map(each.made_by) for each in curves if each.made_by
    )
    sentences = [f"Model: {', '.join(models) or 'none was needed'}."]
    if profiles:
        sentences.append(
            f"Profiles: {', '.join(f'{name} ({own})' for name, own in profiles.items())}."
        )
    return " ".join([*sentences, f"Encoded by {'; '.join(runs) or 'an earlier release'}."])


def _add_figures(document: Document, sections: list[Section], folders: list[Path]) -> None:
    document.heading("Rate-distortion curves")
    drawn = [(n, each, clip) for n, each in enumerate(sections, 1) for clip in each.clips]
    for count, (number, section, clip) in enumerate(track(drawn, "Drawing", len(drawn)), 1):
        kbps_per_byte, comparison = section.of_clip(clip).kbps_per_byte, section.comparison
        axis = ("kbit/s", kbps_per_byte) if kbps_per_byte else ("kB", 1e-3)
        document.figure(
            f"curves-{count}-{comparison.gop}-{_file_stem(clip)}",
            f"{clip}, in section {number}.",
            rate_distortion_figure(comparison, clip, *axis),
        )
    document.heading("Energies and sweeps")
    for number, folder in enumerate(folders, 1):
        suffix, curves = f"-{number}" * (len(folders) > 1), stored_sweep_curves(folder)
        if curves or number == 1:
            source, boxes = stored_energy_boxes(folder)
            document.figure(
                f"energies{suffix}",
                f"Energy by class and size, of {source}.",
                energy_box_plots(boxes),
            )
        if curves:
            caption = (
                "BD-rate against MaxQStep, in points against the cell turned off. Solid marks were "
                "encoded on all the material, and hollow ones on a part. Dotted lines are "
                "predictions."
            )
            document.figure(f"sweep{suffix}", caption, curves)


def _file_stem(name: str) -> str:
    """One that LaTeX takes."""
    plain = unicodedata.normalize("NFKD", Path(name).stem).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "-", plain).strip("-")[:60]
