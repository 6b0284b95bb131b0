"""What the diagnostics say of the joint state, the services, the collision geometry and the model."""

from collections.abc import Iterator

from .runtime.diagnostics import ERROR, OK, WARN, Report
from .scene.collisions import Collisions
from .services.service import Service
from .world import World


def health(world: World | None, services: list[Service], refused_description: str) -> Iterator[Report]:
    if world is None:
        yield Report("joint_states", WARN, "waiting for robot_description")
        return
    yield _joint_states(world)
    yield from map(_service, services)
    if world.collisions:
        yield _collisions(world, world.collisions)
    if refused_description:
        yield Report("model", ERROR, f"a new robot_description was refused: {refused_description}")
    else:
        yield Report("model", OK, world.robot.family)


def _joint_states(world: World) -> Report:
    joints = world.robot.joint_names
    values = {"age (s)": f"{world.age(joints):.3f}", "missing joints": ", ".join(world.missing_joints)}
    if staleness := world.staleness(joints):
        return Report("joint_states", ERROR if world.settings.stale_is_error else WARN, staleness, values)
    return Report("joint_states", OK, "up to date", values)


def _service(service: Service) -> Report:
    values = {
        "calls": str(service.calls),
        "failures": str(service.failures),
        "mean time (ms)": f"{1e3 * service.total_seconds / max(service.calls, 1):.3f}",
        "longest time (ms)": f"{1e3 * service.longest_seconds:.3f}",
    }
    return Report(service.name.removeprefix("~/"), OK, "serving", values)


def _collisions(world: World, collisions: Collisions) -> Report:
    obstacles, attached = world.obstacles, world.attachments
    counts = {"obstacles": str(len(obstacles)), "attached objects": str(len(attached))}
    faults = [collisions.shortcoming, *obstacles.locate(world)[1], *attached.faults(world.robot)]
    if summary := "; ".join(filter(None, faults)):  # with something to avoid, requests are being refused
        return Report("collisions", ERROR if obstacles or attached else WARN, summary, counts)
    return Report("collisions", OK, "loading the geometry" if collisions.is_loading else "ready", counts)
