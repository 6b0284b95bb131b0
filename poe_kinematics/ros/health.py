"""What the diagnostics say of the state, the services, the scene, the model and the other nodes."""

import time
from collections.abc import Iterator

from .conflicts import Conflicts
from .runtime.diagnostics import ERROR, OK, WARN, Report
from .scene.collisions import Collisions
from .services.service import Service
from .state.frames import ancestors, staleness
from .world import UNANSWERED, LiveWorld, World

STILL_NEEDED = 30.0  # seconds for which a frame that was relied on is reported


def health(
    live: LiveWorld, services: list[Service], conflicts: Conflicts, refused_description: str
) -> Iterator[Report]:
    world = live.now
    yield _joint_states(world)
    yield from map(_service, services)
    if world.collisions:
        yield _collisions(world, world.collisions, live.feed.awaits_move_group)
    if refused_description:
        yield Report("model", ERROR, f"a new robot_description was refused: {refused_description}")
    else:
        yield Report("model", OK, world.robot.family)
    yield _frames(world, live.tf.used_at)
    found = conflicts.find()
    yield Report("other nodes", WARN if found else OK, ". ".join(found) or "no conflict")


def _frames(world: World, used_at: dict[str, float]) -> Report:
    """Those above the robot, and those in use. Any other may have gone silent with good reason."""
    used = [name for name, when in used_at.copy().items() if time.monotonic() - when < STILL_NEEDED]
    names = dict.fromkeys(
        [*ancestors(world, world.robot.chassis), *ancestors(world, world.robot.root), *used]
    )
    if summary := "; ".join(filter(None, (staleness(world, name) for name in names))):
        return Report("frames", ERROR if world.settings.stale_is_error else WARN, summary)
    return Report("frames", OK, "up to date")


def _joint_states(world: World) -> Report:
    joints = world.robot.followed_joints
    values = {"age (s)": f"{world.age(joints):.3f}", "missing joints": ", ".join(world.missing_joints)}
    if why := world.staleness(joints):
        return Report("joint_states", ERROR if world.settings.stale_is_error else WARN, why, values)
    return Report("joint_states", OK, "up to date", values)


def _service(service: Service) -> Report:
    values = {
        "calls": str(service.calls),
        "failures": str(service.failures),
        "mean time (ms)": f"{1e3 * service.total_seconds / max(service.calls, 1):.3f}",
        "longest time (ms)": f"{1e3 * service.longest_seconds:.3f}",
    }
    return Report(service.name.removeprefix("~/"), OK, "serving", values)


def _collisions(world: World, collisions: Collisions, awaits_move_group: bool) -> Report:
    obstacles, attached = world.obstacles, world.attachments
    counts = {"obstacles": str(len(obstacles)), "attached objects": str(len(attached))}
    faults = [*map(str, obstacles.locate(world)[1]), *world.scene.faults(world.robot)]
    if awaits_move_group:
        faults.append(UNANSWERED)
    if summary := "; ".join(filter(None, [collisions.shortcoming, *faults])):
        is_refusing = faults or obstacles or attached
        return Report("collisions", ERROR if is_refusing else WARN, summary, counts)
    if (other := world.scene.move_group_versions) and other.names:
        return Report(
            "collisions", WARN, f"move_group's scene differs for {', '.join(sorted(other.names))}", counts
        )
    return Report("collisions", OK, "loading the geometry" if collisions.is_loading else "ready", counts)
