"""A folder's Optuna studies, in one journal file that `optuna-dashboard` opens."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import optuna
from optuna.storages import JournalStorage
from optuna.storages.journal import BaseJournalBackend

from mdvsvm._base import StrPath, write_text
from mdvsvm.errors import MdvsvmError

STUDY_FILE = "study.jsonl"
# In place of what Optuna takes from the clock and the process, so that a seed gives one file.
_CONSTANTS = {
    "worker_id": "mdvsvm",
    "datetime_start": "2000-01-01T00:00:00.000000",
    "datetime_complete": "2000-01-01T00:00:00.000000",
}


class _Records(BaseJournalBackend):
    """A journal in memory."""

    def __init__(self, records: Iterable[dict[str, Any]] = ()) -> None:
        self.records = list(records)

    def read_logs(self, log_number_from: int) -> list[dict[str, Any]]:
        return self.records[log_number_from:]

    def append_logs(self, logs: list[dict[str, Any]]) -> None:
        self.records += json.loads(json.dumps(logs))


@contextmanager
def quiet_optuna() -> Iterator[None]:
    """Optuna otherwise logs every study and trial. The caller's own level comes back after."""
    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(level)


def new_study(
    name: str,
    direction: Literal["minimize", "maximize"],
    trials: Iterable[optuna.trial.FrozenTrial],
) -> optuna.Study:
    """A study in memory of finished `trials`, as `optuna.create_trial` makes them."""
    with quiet_optuna():
        study = optuna.create_study(study_name=name, direction=direction)
    study.add_trials(trials)
    return study


def save_studies(folder: StrPath, studies: Iterable[optuna.Study]) -> None:
    """Replace the folder's file. The same studies give the same bytes."""
    storage = JournalStorage(journal := _Records())
    with quiet_optuna():
        for study in studies:
            copy = optuna.create_study(
                storage=storage, study_name=study.study_name, directions=study.directions
            )
            for key, value in study.user_attrs.items():
                copy.set_user_attr(key, value)
            copy.add_trials(study.trials)
    lines = (
        json.dumps({key: _CONSTANTS.get(key, value) for key, value in record.items()}) + "\n"
        for record in journal.records
    )
    write_text(Path(folder, STUDY_FILE), "".join(lines))


def open_study(folder: StrPath, name: str, remedy: str) -> optuna.Study:
    """A copy in memory: more trials on it change no file. `remedy` ends the error for no file."""
    path = Path(folder, STUDY_FILE)
    if not path.is_file():
        raise MdvsvmError(f"{folder} has no {STUDY_FILE}: {remedy}")
    try:
        lines = path.read_bytes().splitlines()
        storage = JournalStorage(_Records(json.loads(line) for line in lines if line.strip()))
    except (AssertionError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise MdvsvmError(f"{path} is damaged, or is no journal of Optuna's ({error!r})") from None
    if name not in (names := optuna.get_all_study_names(storage)):
        raise MdvsvmError(f"{path} has no study {name!r}; it has {', '.join(names) or 'none'}")
    return optuna.load_study(study_name=name, storage=storage)
