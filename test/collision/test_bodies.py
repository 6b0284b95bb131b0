"""Scenes and masses come from the one model, with no second reading of the file."""

import pickle

import pytest

from arms import random_tree_urdf
from poe_kinematics import Chain, ModelError
from poe_kinematics.collision import Scene
from poe_kinematics.formats.config import model_from_parameters
from poe_kinematics.formats.text import xml_text
from poe_kinematics.model.articulated import model_of
from poe_kinematics.motion import mass_matrix


def test_a_urdf_is_parsed_once(rng, monkeypatch):
    readers, reader = [], xml_text._Reader
    monkeypatch.setattr(xml_text, "_Reader", lambda: readers.append(reader()) or readers[-1])
    parameters = {"robot_description": random_tree_urdf(rng), "tip_frame": "link1", "tool_offset": [0, 0, 1]}
    arm = Chain(model_from_parameters(parameters))
    Scene(arm).checker(positions={"joint5": 0.1})
    mass_matrix(arm, [0])
    assert all(read().kind == "box" for _, read in model_of(arm).bodies.visuals(()))
    assert len(readers) == 1


def test_a_pickled_chain_keeps_its_bodies_and_their_lines(rng):
    text = random_tree_urdf(rng).replace("<inertial>", '<inertial><origin xyz="0"/>')
    twin = pickle.loads(pickle.dumps(Chain.from_urdf(text, tip="link1")))
    assert Scene(twin).missing == {}
    with pytest.raises(ModelError, match="line 5: link 'link1': inertial origin"):
        mass_matrix(twin, [0])


def test_a_screw_tables_outside_driver_may_have_a_position():
    screws, mimic = {"a": [0, 0, 1, 0, 0, 0], "b": [0, 0, 0, 1, 0, 0]}, {"b": {"joint": "motor"}}
    table = {"joints": list(screws), "screws": screws, "home": {"position": [2, 0, 0]}, "mimic": mimic}
    assert Scene(Chain(model_from_parameters(table))).checker(positions={"motor": 0.1})([0, 0]) is True
