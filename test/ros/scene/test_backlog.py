"""The bounds on the scene's messages that wait to be read."""

from poe_kinematics.ros.scene.feed import MOST_BYTES, MOST_WAITING, Backlog, SceneUpdate


def update(size):
    return SceneUpdate(None, None, None, size)


def test_the_bytes_of_all_that_waits_count():
    backlog = Backlog(update(MOST_BYTES - 3))
    backlog.add(update(1), update(2))
    assert not backlog.is_too_much()
    backlog.add(update(1))
    assert backlog.is_too_much()


def test_empty_messages_count_by_their_number():
    backlog = Backlog(*[update(0)] * MOST_WAITING)
    assert not backlog.is_too_much()
    backlog.add(update(0))
    assert backlog.is_too_much()
