"""Which arm the node is started for. If nothing says so, the SRDF's arms stand in."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from poe_kinematics import KinematicsError, ModelError
from poe_kinematics.formats.named_files import SRDF
from poe_kinematics.formats.overlays import Overlays
from poe_kinematics.formats.parameters import model_from_parameters
from poe_kinematics.formats.srdf import Srdf
from poe_kinematics.model.model import Model


def open_model(parameters: Mapping[str, Any], srdf: str) -> tuple[Model, list[str]]:
    """The model, with no limits laid over it. If it is only the first of some groups, their names too."""
    try:
        return model_from_parameters(parameters, overlays=Overlays({})), []
    except ModelError:
        has_ends = parameters.get("base_frame") or parameters.get("tip_frame")
        if has_ends or not (arms := _arms(parameters, srdf)):
            raise
    model = _model_of_group(parameters, srdf, arms[0])
    may_be_others = None in Srdf(srdf).joints_by_group(model.tree).values()  # in a group that cannot be read
    return model, arms if len(arms) > 1 or may_be_others or parameters.get("group_name") else []


def _arms(parameters: Mapping[str, Any], srdf: str) -> list[str]:
    """The SRDF's, or those within group_name. Any group that opens gives the links to find them by."""
    served = parameters.get("group_name")
    with suppress(KinematicsError):  # the fault that led here is the one to tell
        names = (semantics := Srdf(srdf)).group_names if srdf else []
        for name in names if not served or served in names else []:
            with suppress(ModelError):
                groups = semantics.groups(_model_of_group(parameters, srdf, name).tree)
                arms = groups.arms()
                return [arm for arm in arms if groups.joints(arm) <= groups.joints(served or arm)]
    return []


def _model_of_group(parameters: Mapping[str, Any], srdf: str, name: str) -> Model:
    with_group = {**parameters, SRDF: srdf, "group_name": name}
    return model_from_parameters(with_group, overlays=Overlays({}), insists_on_group=True)
