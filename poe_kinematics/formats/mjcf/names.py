"""Names for the links and joints. MJCF lets them have none, and lets a site share a body's."""

from collections.abc import Sequence

from poe_kinematics.formats.mjcf.mujoco_library import MjModel
from poe_kinematics.model.screws import unused


class Names:
    """Each is listed by MuJoCo's id. A name that we make up never takes the place of a given one."""

    def __init__(self, m: MjModel) -> None:
        bodies = [m.body(body).name for body in range(m.nbody)]
        sites = [m.site(site).name for site in range(m.nsite)]
        joints = [m.joint(joint).name for joint in range(m.njnt)]
        self._links, self._joints = {*bodies, *sites}, {*joints}
        self.bodies = [name or self.new_link(f"body{body}") for body, name in enumerate(bodies)]
        self.sites = {
            site: self.new_link(f"{name}_site") if name in bodies else name
            for site, name in enumerate(sites)
            if name
        }
        self.joints = [
            name or self.new_joint(f"{self.bodies[body]}_joint")
            for name, body in zip(joints, m.jnt_bodyid, strict=True)
        ]
        self.renamed_sites = {sites[site]: name for site, name in self.sites.items() if name != sites[site]}

    def new_link(self, name: str) -> str:
        self._links.add(name := unused(name, self._links))
        return name

    def new_joint(self, name: str) -> str:
        self._joints.add(name := unused(name, self._joints))
        return name

    def of_bodies(self, ids: Sequence[int]) -> list[str]:
        return [self.bodies[body] for body in ids]


def called(kind: str, name: str, number: int) -> str:
    """For a message."""
    return f"{kind} {name!r}" if name else f"{kind} {number}"
