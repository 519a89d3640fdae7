"""A user's own model travels to a cluster with its code.

The workers may not have its file, and one that has imported it would not notice an edit.
"""

import logging
import sys
from pathlib import Path
from types import ModuleType

import cloudpickle

from forecasting.engine.registry import OWN_MODEL_FOLDERS
from forecasting.own_model import OwnModel
from warehouse.errors import GoldcastError

_OUR_FOLDER = Path(__file__).parents[2]

log = logging.getLogger(__name__)


def pack(model: OwnModel) -> bytes | None:
    """None if the model cannot travel, so that the workers import it themselves."""
    package = sys.modules[type(model).__module__.partition(".")[0]]
    theirs = {package, *_modules_in_own_folders()}
    for module in theirs:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(model)
    except Exception as error:
        log.warning(
            "%s cannot be sent to the cluster (%s), so each worker imports its own copy.",
            type(model).__name__,
            error,
        )
        return None
    finally:
        for module in theirs:
            cloudpickle.unregister_pickle_by_value(module)


def unpack(packed: bytes) -> OwnModel:
    try:
        return cloudpickle.loads(packed)
    except Exception as error:
        raise GoldcastError(
            f"the cluster's workers cannot load it ({type(error).__name__}: {error}); "
            "install what is missing there, or leave out --cluster"
        ) from error


def _modules_in_own_folders() -> list[ModuleType]:
    """Those imported from the home or the current folder, such as a model's helpers."""
    folders = {*OWN_MODEL_FOLDERS, Path.cwd()} - {_OUR_FOLDER}
    found = []
    for name, module in list(sys.modules.items()):
        if isinstance(module, ModuleType) and (file := vars(module).get("__file__")):
            # `a.b` was imported from the folder above `a`. A venv further down does not count.
            depth = name.count(".") + (Path(file).stem == "__init__")
            if folders.intersection(Path(file).parents[depth : depth + 1]):
                found.append(module)
    return found
