"""A Chain or a Tree as mink takes it: MuJoCo's model of the same joints, with a site at each tip."""

import mink
import mujoco
import numpy as np

from poe_kinematics import Chain, Tree
from poe_kinematics.model.articulated import model_of


def mink_model(robot: Chain | Tree) -> mujoco.MjModel:
    """It has no other links, so mink works on nothing that we do not. All joints must turn."""
    model, spec = model_of(robot), mujoco.MjSpec()
    spec.compiler.degree, bodies = False, {}
    for tip in model.tips:
        body, link = spec.worldbody, model.links[tip]
        for axis in link.axes:
            if axis not in bodies:
                (w, v), joint = axis.screw.reshape(2, 3), model.joints[axis.joint]
                bodies[axis] = body.add_body(mass=1, inertia=[1, 1, 1], ipos=[0, 0, 0], explicitinertial=True)
                bodies[axis].add_joint(
                    name=joint.name, axis=w, pos=np.cross(w, v), range=(joint.lower, joint.upper)
                )
            body = bodies[axis]
        body.add_site(name=tip, pos=link.home[:3, 3], quat=mink.SO3.from_matrix(link.home[:3, :3]).wxyz)
    return spec.compile()
