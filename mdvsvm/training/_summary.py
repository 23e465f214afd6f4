"""A model's scores as a table, for the report and the terminal alike."""

from typing import Any


def percent(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:.1f} %"


def score_table(info: dict[str, Any]) -> tuple[list[str], list[list[str]]]:
    header = [
        "Size",
        "Accuracy",
        "95 % interval",
        "Edge recall",
        "On unseen",
        "Blocks",
        "Ties left out",
        "SVM",
    ]
    rows = []
    for size, scores in info["sizes"].items():
        low, high = scores["accuracy_interval_95"]
        svm = scores["hyperparameters"]
        scale = "" if svm["kernel"] == "linear" else f", scale {svm['kernel_scale']:.3g}"
        rows.append(
            [
                f"{size}x{size}",
                percent(scores["accuracy"]),
                f"{100 * low:.1f} to {100 * high:.1f}",
                percent(scores["found"]["edge"]),
                scores["held_out"],
                str(scores["blocks"]),
                str(scores["ties_left_out"]),
                f"{svm['kernel']}, {svm['multiclass']}, C {svm['box_constraint']:.3g}{scale}",
            ]
        )
    return header, rows


def provenance(info: dict[str, Any]) -> str:
    labellers = info["dataset"]["labellers"]
    names = ", ".join(f"{name} ({kind})" for name, kind in labellers.items())
    lead = "Model-labelled data" if set(labellers.values()) == {"model"} else "Labelled"
    sentences = [f"{lead} from {info['dataset']['sources']} sources, by {names}."]
    if count := info["dataset"]["sources_set_aside"]:
        sentences.append(
            f"{count} more picture(s) are set aside, and neither trained on nor scored."
        )
    if count := sum(scores["unsure_blocks"] for scores in info["sizes"].values()):
        sentences.append(f"{count} blocks drawn as unsure were trained on, but not scored.")
    return " ".join(sentences)


def sampling_notes(info: dict[str, Any]) -> list[str]:
    notes = []
    for size, scores in info["sizes"].items():
        total = scores["blocks"] + scores["unsure_blocks"]
        kernel = scores["hyperparameters"]["kernel"]
        for who, key in (("search", "searched_on"), (f"{kernel} kernel's fit", "fitted_on")):
            if scores[key] < total:
                notes.append(
                    f"At {size}x{size} the {who} used a sample: {scores[key]} of {total} blocks."
                )
    return notes
