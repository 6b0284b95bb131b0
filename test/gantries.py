"""A gantry that carries loads over floors, for tests of whole motions."""

from itertools import product

import numpy as np
from scipy.spatial import ConvexHull

from arms import pose
from poe_kinematics import Chain
from poe_kinematics.collision import Attached, Scene, Shape

CORNERS = np.array(list(product([-0.5, 0.5], repeat=3)))
FACES = np.array([t if np.linalg.det(CORNERS[t]) > 0 else t[::-1] for t in ConvexHull(CORNERS).simplices])
SHEET = Shape.mesh([[-2, -2, 0], [2, -2, 0], [2, 2, 0], [-2, 2, 0]], [[0, 1, 2], [0, 2, 3]])

# The top of each is at z = 0 above the origin.
FLOORS = {
    "box": Shape.box([4, 4, 0.002], pose([0, 0, -0.001])),
    "cylinder": Shape.cylinder(2, 0.1, pose([0, 0, -0.05])),
    "mesh": SHEET,
    "plane": Shape.plane([0, 0, 1, 0]),
}
# The bottom of each is at z = 0.
LOADS = {
    "box": Shape.box([0.1] * 3, pose([0, 0, 0.05])),
    "sphere": Shape.sphere(0.05, pose([0, 0, 0.05])),
    "cylinder": Shape.cylinder(0.05, 0.1, pose([0, 0, 0.05])),
    "cone": Shape.cone(0.05, 0.1, pose([0, 0, 0.05])),
    "capsule": Shape.capsule(0.02, 0.06, pose([0, 0, 0.05])),
    "mesh": Shape.mesh(0.1 * CORNERS, FACES, pose([0, 0, 0.05])),
}


def link(name, shape="", xyz="0 0 0"):
    collision = f'<collision><origin xyz="{xyz}"/><geometry>{shape}</geometry></collision>' if shape else ""
    return f'<link name="{name}">{collision}</link>'


def joint(kind, parent, child, axis, xyz="0 0 0", rest=""):
    return f"""<joint name="to_{child}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>
        <origin xyz="{xyz}"/><axis xyz="{axis}"/><limit lower="-3" upper="3"/>{rest}</joint>"""


def gantry_scene(margin=0.0, **obstacles):
    """The arm and its scene. q is the position of the tip, and the gantry's own shape is far overhead."""
    links = link("base") + link("x") + link("y") + link("z", '<sphere radius="0.01"/>', "0 0 50")
    steps = [("base", "x", "1 0 0"), ("x", "y", "0 1 0"), ("y", "z", "0 0 1")]
    joints = "".join(joint("prismatic", *step) for step in steps)
    arm = Chain.from_urdf(f'<robot name="gantry">{links}{joints}</robot>', tip="z")
    scene = Scene(arm, margin=margin)
    for name, shape in obstacles.items():
        scene.add(name, shape)
    return arm, scene


def gantry(load, **obstacles):
    return gantry_scene(**obstacles)[1].checker([Attached("load", "z", [load])])


def at(rows, place):
    return np.array([np.interp(place, range(len(rows)), column) for column in np.transpose(rows)])


def first_contact(check, rows, margin=0.0):
    """None, or the place up to which the motion is free, and why it is stopped."""
    contact = check.sweep(rows, margin)
    return contact and (contact.place, check.rejection(contact.pair))


def stop(check, rows, margin=0.0):
    """Where the motion is stopped, or None."""
    contact = first_contact(check, np.array(rows, dtype=float), margin)
    return contact and at(rows, contact[0])
