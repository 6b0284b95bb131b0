"""Bodies, sites, joints and constraints, with MuJoCo as the judge."""

import numpy as np
import pytest

from arms import assert_close, sample
from poe_kinematics import Chain, ModelError
from poe_kinematics.motion import plan_move
from poe_kinematics.motion.inertia import mass_matrix
from random_mjcf import compiled, mujoco, mujoco_pose, posed, random_mjcf

pytestmark = pytest.mark.filterwarnings("ignore:.*looks like a gripper")

BALL = '<geom size="0.02"/>'


def limb(name, count=3, last=""):
    """The joints a1, a2, …, the bodies A1, A2, … and the site a_tip."""
    inside = f'<site name="{name}_tip" pos="0.2 0 0"/>{last}'
    for number in range(count, 0, -1):
        joint = f'<joint name="{name}{number}" axis="0 {number % 2} 1" range="-2 2" ref="{number / 10}"/>'
        inside = f'<body name="{name.upper()}{number}" pos="0.2 0 0.1">{joint}{BALL}{inside}</body>'
    return inside


def two_limbs(rest, world=""):
    return compiled(limb("a") + limb("b") + world, rest)


def violation(m, positions):
    """By how much MuJoCo finds an equality or a limit broken."""
    d = posed(m, positions)
    m.opt.disableflags |= int(mujoco.mjtDisableBit.mjDSBL_CONTACT)
    mujoco.mj_forward(m, d)
    return np.abs(d.efc_pos).max(initial=0)


@pytest.mark.parametrize("seeds", [range(25), pytest.param(range(25, 400), marks=pytest.mark.lengthy)])
def test_random_trees_move_as_in_mujoco_and_break_none_of_its_constraints(seeds):
    for seed in seeds:
        rng, is_free = np.random.default_rng(seed), seed % 3 == 0
        m = mujoco.MjModel.from_xml_string(random_mjcf(rng, is_free=is_free))
        arm = Chain.load(m, base="s2" if seed % 5 == 1 else None, tip="s9")
        assert seed % 5 == 1 or arm.base_frame == ("b0" if is_free else "world")
        followers = {m.joint(joint).name for joint in m.eq_obj1id}
        driven = [m.joint(joint).name for joint in range(is_free, m.njnt)]
        for q in [*sample(arm, rng, 2), np.maximum(arm.lower, -9), np.minimum(arm.upper, 9)]:
            own = dict(zip(arm.joint_names, q, strict=True))
            assert followers.isdisjoint(own) and violation(m, own) < 1e-9
            state = {name: rng.uniform(-1, 1) for name in driven if name not in followers} | own
            d = posed(m, state)
            assert_close(arm.fk(q), mujoco_pose(m, d, "s9", arm.base_frame))
            for link in ["world", *(f"{kind}{number}" for kind in "bs" for number in range(10))]:
                assert_close(arm.fk(state, link), mujoco_pose(m, d, link, arm.base_frame))


def test_the_masses_give_mujocos_kinetic_energy(rng):
    m = mujoco.MjModel.from_xml_string(random_mjcf(rng, mimics=0))
    arm = Chain.load(m, tip="s9")
    q, velocities = sample(arm, rng), rng.normal(size=arm.dof)
    d = posed(m, {m.joint(j).name: 0 for j in range(m.njnt)} | dict(zip(arm.joint_names, q, strict=True)))
    for name, velocity in zip(arm.joint_names, velocities, strict=True):
        d.joint(name).qvel = velocity
    mujoco.mj_forward(m, d)
    mujoco.mj_energyVel(m, d)
    assert velocities @ mass_matrix(arm, q) @ velocities / 2 == pytest.approx(d.energy[1], rel=1e-9)


def test_what_has_no_name_gets_one_that_is_not_taken():
    inner = f'<body name="body1" pos="1 0 0"><joint name="body1__joint"/>{BALL}<site/></body>'
    arm = Chain.load(compiled(f'<body><joint/><joint axis="1 0 0"/>{BALL}{inner}</body>'))
    assert arm.joint_names == ("body1__joint_", "body1__joint__", "body1__joint")
    assert arm.tip_frame == "body1"
    assert_close(arm.fk([np.pi / 2, 0, 0])[:3, 3], [0, 1, 0])


def test_a_site_that_has_a_bodys_name_is_renamed_with_a_warning():
    m = compiled(f'<body name="hand"><joint/>{BALL}<site name="hand" pos="1 0 0"/></body>')
    with pytest.warns(UserWarning, match="'hand' is taken as the body; the site of that name is 'hand_site'"):
        assert_close(Chain.load(m, tip="hand").home[:3, 3], [0, 0, 0])
    assert_close(Chain.load(m, tip="hand_site").home[:3, 3], [1, 0, 0])


@pytest.mark.parametrize(
    ("joint", "rest", "upper"),
    [
        ('range="-1 2"', "", 2),
        ('range="-1 2" limited="false"', "", np.inf),
        ('type="slide"', "", np.inf),
        ('range="-90 90"', '<compiler angle="degree"/>', np.pi / 2),
        ('range="-1 2"', '<option><flag limit="disable"/></option>', np.inf),
    ],
)
def test_a_range_counts_where_mujoco_enforces_it(joint, rest, upper):
    assert Chain.load(compiled(f"<body><joint {joint}/>{BALL}</body>", rest)).upper[0] == pytest.approx(upper)


def equalities(*ties):
    return f"<equality>{''.join(f'<joint {tie}/>' for tie in ties)}</equality>"


def tendon(limits, **coefficients):
    joints = "".join(f'<joint joint="{name}" coef="{value}"/>' for name, value in coefficients.items())
    return f'<tendon><fixed name="{"_".join(coefficients)}" {limits}>{joints}</fixed></tendon>'


def test_a_follower_off_the_chain_narrows_its_leader():
    arm = Chain.load(two_limbs(equalities('joint1="b1" joint2="a2" polycoef="0.3 -4 0 0 0"')), tip="a_tip")
    # b1 - 0.1 = 0.3 - 4 (a2 - 0.2) lies within ±2
    assert_close([arm.lower[1], arm.upper[1]], [-0.2, 0.8])


def test_a_joint_that_follows_two_others_ties_them_and_a_repeat_changes_nothing(rng):
    ties = (
        'joint1="a1" joint2="a2" polycoef="0 2 0 0 0"',
        'joint1="a1" joint2="a3"',
        'joint1="a3" joint2="a1"',
    )
    m = two_limbs(equalities(*ties))
    arm = Chain.load(m, tip="a_tip")
    assert arm.joint_names == ("a3",)
    assert_close(
        arm.fk([0.7]), mujoco_pose(m, posed(two_limbs(""), {"a1": 0.5, "a2": 0.4, "a3": 0.7}), "a_tip")
    )


def test_an_equality_of_one_joint_fixes_it_and_its_followers():
    m = two_limbs(equalities('joint1="a1" polycoef="0.5 1 2 3 4"', 'joint1="a2" joint2="a1"'))
    arm = Chain.load(m, tip="a_tip")
    assert arm.joint_names == ("a3",) and violation(m, {"a1": 0.6, "a3": 1}) < 1e-12
    assert_close(arm.fk([1]), mujoco_pose(m, posed(m, {"a1": 0.6, "a3": 1}), "a_tip"))


def test_a_tendon_on_one_driver_narrows_its_range():
    rest = tendon('range="-1 0.5"', a1=-2) + tendon('range="-9 1.1"', a2=1, a3=1)
    arm = Chain.load(two_limbs(rest + equalities('joint1="a3" joint2="a2"')), tip="a_tip")
    assert_close([arm.lower, arm.upper], [[-0.25, -2], [0.5, 0.5]])


HANDLE = '<body name="handle" mocap="true"/>'
POST = '<site name="post" pos="1 0 0"/>'


@pytest.mark.parametrize(
    "rest",
    [
        equalities('joint1="a1" joint2="a2" active="false"'),
        equalities('joint1="a1" joint2="a2"') + '<option><flag equality="disable"/></option>',
        tendon("", a1=1, a2=1),
        tendon('range="-4 4"', a1=1, a2=-1),
        '<equality><weld body1="handle" body2="A3"/></equality>',
    ],
)
def test_what_does_not_constrain_the_joints_is_passed_over(rest):
    arm = Chain.load(two_limbs(rest, HANDLE), tip="a_tip")
    assert (arm.lower.tolist(), arm.upper.tolist()) == ([-2] * 3, [2] * 3)


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        ('<equality><connect name="pin" body1="A2" anchor="0 0 0"/></equality>', "'pin' closes a loop"),
        ('<equality><connect site1="a_tip" site2="post"/></equality>', "connect equality 0 closes a loop"),
        (
            '<equality><weld name="glue" body1="A1" body2="A3"/></equality>',
            "'glue' closes a loop.*'a2', 'a3'",
        ),
        (equalities('name="cam" joint1="a1" joint2="a2" polycoef="0 1 0.1 0 0"'), "'cam' is not linear"),
        (equalities('name="far" joint1="a1" polycoef="3 0 0 0 0"'), "'far' cannot be met"),
        (tendon('range="-1 1"', a1=1, a2=1), "range of tendon 'a1_a2' constrains 'a1', 'a2'"),
        (tendon("", a1=1, a2=1) + '<equality><tendon name="t" tendon1="a1_a2"/></equality>', "equality 't'"),
        (
            '<tendon><spatial name="rope" range="0 1"><site site="post"/><site site="a_tip"/>'
            "</spatial></tendon>",
            "tendon 'rope'",
        ),
    ],
)
def test_what_a_chain_cannot_hold_is_refused_by_name_and_spares_the_other_limb(rest, cause):
    m = two_limbs(rest, POST)
    with pytest.raises(ModelError, match=cause):
        Chain.load(m, tip="a_tip")
    assert Chain.load(m, tip="b_tip").dof == 3


def test_a_loop_that_the_chain_drives_from_afar_is_refused():
    rest = equalities('joint1="b1" joint2="a1"') + '<equality><connect body1="B2" anchor="0 0 0"/></equality>'
    with pytest.raises(ModelError, match="closes a loop"):
        Chain.load(two_limbs(rest), tip="a_tip")


def test_two_limbs_on_one_handle_are_a_loop():
    welds = '<equality><weld body1="handle" body2="A3"/><weld body1="handle" body2="B3"/></equality>'
    with pytest.raises(ModelError, match="closes a loop"):
        Chain.load(two_limbs(welds, HANDLE), tip="a_tip")


def test_a_ball_joint_is_refused_on_the_chain_alone():
    m = compiled(f'<body name="hip"><joint name="socket" type="ball"/>{BALL}{limb("a")}</body>')
    with pytest.raises(ModelError, match="'socket' is a ball joint"):
        Chain.load(m, tip="a_tip")
    assert Chain.load(m, base="hip").dof == 3


@pytest.mark.parametrize("top", ['name="torso"><freejoint/>', 'name="torso" mocap="true">'])
def test_a_loose_robot_starts_at_its_own_body_whatever_lies_around(top):
    m = compiled(f"<body><freejoint/>{BALL}</body><body {top}{BALL}{limb('a')}</body>")
    for arm in Chain.load(m), Chain.load(m, tip="a_tip"):
        assert (arm.base_frame, arm.tip_frame, arm.dof) == ("torso", "a_tip", 3)
    with pytest.raises(ModelError, match=r"'torso_joint' is floating.*such as 'torso'"):
        Chain.load(m, base="world")


def test_keyframes_are_named_states_beside_an_srdfs():
    keys = f'<key name="home" qpos="0 0 0 1 0 0 0 {"0.5 " * 3} 1 -1 0.25"/><key name="up"/>'
    m = compiled(f"<body><freejoint/>{BALL}</body>{limb('a')}{limb('b')}", f"<keyframe>{keys}</keyframe>")
    srdf = '<robot><group_state name="up" group="g"><joint name="b1" value="1.5"/></group_state></robot>'

    def end(name, **keywords):
        arm = Chain.load(m, tip="b_tip", **keywords)
        return plan_move(arm, [0, 0, 0], name, speed_limits=1, acceleration_limits=1).q[-1]

    assert_close([end("home"), end("up")], [[1, -1, 0.25], [0.1, 0.2, 0.3]])
    assert_close([end("home", srdf=srdf), end("up", srdf=srdf)], [[1, -1, 0.25], [1.5, 0, 0]])
    with pytest.raises(ValueError, match="did you mean 'home'"):
        end("hom")
