"""Arms of five to eight joints, and Pinocchio as the judge of their moves among furniture."""

import coal
import numpy as np
import pinocchio as pin

from trajectories import quintics

# One letter a joint, with the length of its link. Z and Y turn, z turns without limits, and y is a rail.
LAYOUTS = {
    5: "Z.15 Y.35 Y.3 Y.1 Z.08",
    6: "Z.15 Y.35 Y.15 z.17 Y.1 z.08",
    7: "Z.15 Y.17 Z.18 Y.15 Z.17 Y.1 Z.08",
    8: "y.06 Z.1 Y.17 z.18 Y.15 Z.17 Y.1 Z.08",
}
JOINTS = {
    "Z": ("revolute", "0 0 1", 3.0),
    "Y": ("revolute", "0 1 0", 2.2),
    "z": ("continuous", "0 0 1", 0),
    "y": ("prismatic", "0 1 0", 0.5),
}


def urdf_with(count):
    """It stands straight up. Its links are rods and bars in turn."""
    parts, height = ['<link name="link0"/>'], 0.0
    for number, word in enumerate(LAYOUTS[count].split(), start=1):
        (kind, axis, limit), length = JOINTS[word[0]], float(word[1:])
        shape = f'cylinder radius="0.025" length="{length}"' if number % 2 else f'box size=".04 .05 {length}"'
        parts += [
            f'<link name="link{number}"><collision><origin xyz="0 0 {length / 2}"/>',
            f"<geometry><{shape}/></geometry></collision></link>",
            f'<joint name="joint{number}" type="{kind}"><origin xyz="0 0 {height}"/><axis xyz="{axis}"/>',
            f'<parent link="link{number - 1}"/><child link="link{number}"/>',
            f'<limit lower="{-limit}" upper="{limit}" effort="1" velocity="2"/></joint>',
        ]
        height = length
    return f'<robot name="arm">{"".join(parts)}</robot>'


class Judge:
    """All pairs of the model's links count, but for those on one joint or on two that follow each other."""

    def __init__(self, model, shapes, margin=0.0):
        self.model, self.shapes, self.margin = model, shapes.clone(), margin
        self.links = [index for index, each in enumerate(shapes.geometryObjects) if each.parentJoint]

    @classmethod
    def of_text(cls, urdf, margin=0.0, load=None):
        """The load is a box's size and its pose on the last link."""
        model = pin.buildModelFromXML(urdf)
        shapes = pin.buildGeomFromUrdfString(model, urdf, pin.COLLISION)
        if load is not None:
            size, T = load
            shapes.addGeometryObject(
                pin.GeometryObject("load", model.njoints - 1, pin.SE3(T), coal.Box(*size))
            )
        carriers = [each.parentJoint for each in shapes.geometryObjects]
        for i, j in np.argwhere(np.subtract.outer(carriers, carriers) < -1).tolist():
            shapes.addCollisionPair(pin.CollisionPair(i, j))
        return cls(model, shapes, margin)

    def among(self, boards):
        judge = Judge(self.model, self.shapes, self.margin)
        for number, (size, T) in enumerate(boards):
            board = pin.GeometryObject(f"board{number}", 0, pin.SE3(T), coal.Box(*size))
            added = judge.shapes.addGeometryObject(board)
            for link in self.links:
                judge.shapes.addCollisionPair(pin.CollisionPair(link, added))
        return judge

    def contacts_along(self, trajectory, count=600):
        """The times, of so many, at which something is within the margin."""
        model, shapes, times = self.model, self.shapes, np.linspace(0, trajectory.times[-1], count)
        data, shape_data = model.createData(), shapes.createData()
        for request in shape_data.collisionRequests:
            request.security_margin = self.margin
        rows = np.pad(quintics(trajectory)(times), [(0, 0), (0, model.nv - trajectory.q.shape[1])])
        configurations = (pin.integrate(model, pin.neutral(model), q) for q in rows)
        return times[
            [pin.computeCollisions(model, data, shapes, shape_data, q, True) for q in configurations]
        ]
