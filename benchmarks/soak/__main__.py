"""Runs the soak, prints its figures, and exits with 1 if the node did not hold up."""

import argparse
import gc
import sys
import time

import numpy as np
import psutil

from benchmarks.node.messages import CONFIG
from benchmarks.soak.load import SCENE_RATE, Clients, JointStates, SceneUpdates, cpu_shares
from benchmarks.tables import figure, print_table, ratio
from tools.probe import Probe

RATE = 500  # Hz, of the joint states and of the other frames
MOST_GROWTH = 2.0  # MiB, from the second fifth of the run to the last
MOST_AGE = 0.25  # seconds, of the newest transform at any moment


def row(title: str, seconds: np.ndarray) -> list[str]:
    cells = 1e3 * np.percentile(seconds, [50, 99, 100]) if len(seconds) else []
    return [title, f"{len(seconds):,}", *(figure(cell, "ms") for cell in cells)]


def main(duration: int, shared_memory: bool) -> int:
    with Probe(shared_memory) as probe:
        node = probe.start_node(config_file=CONFIG)
        both = [node, probe.start([sys.executable, "-m", "benchmarks.soak.republisher"])]
        states, scenes = JointStates(probe, RATE, with_other_frames=True), SceneUpdates(probe)
        gc.disable()  # a pause here would count against the node
        quiet = cpu_shares(both, lambda: states.flow_for(20))

        began, sent_before, clients, memory = time.time(), states.sent, Clients(probe), []

        def soak() -> None:
            for _ in range(duration):
                states.flow_for(1)
                clients.replace_the_killed()
                memory.append(psutil.Process(node.popen.pid).memory_info().rss / 2**20)

        busy = cpu_shares(both, soak)
        ended, sent = time.time(), states.sent - sent_before
        calls, complaints = clients.stop()
        status = node.stop()

    print(f"{ended - began:.0f} s, {sent} joint states, {clients.killed} clients killed in mid-call")
    print(f"{scenes.sent} scene updates, {SCENE_RATE} a second")
    oldest, latencies = {}, []
    for name, echoes in states.echoes.items():
        stamps, arrivals = np.array([echo for echo in echoes if echo[0] > began]).T
        oldest[name] = (np.r_[arrivals, ended] - np.r_[began, stamps]).max()  # just before the next one comes
        latencies.append(row(f"Joint state, through the {name}", arrivals - stamps))
    latencies += [row(f"`{service}`", seconds) for service, seconds in calls.items()]
    print_table(["Latency", "Count", "Median", "p99", "Worst"], latencies)
    fifths = [float(np.median(part)) for part in np.array_split(memory, 5)]
    costs = [
        ("Share of a core, without clients", f"{quiet[0]:.0f}%", ratio(*quiet)),
        ("With them", f"{busy[0]:.0f}%", ratio(*busy)),
        ("Greatest age of the newest state", figure(1e3 * oldest["node"], "ms"), ratio(*oldest.values())),
        ("MiB, by fifths of the run", ", ".join(f"{size:.1f}" for size in fifths), ""),
    ]
    print_table(["In the soak", "The node", "÷ a republisher"], costs)
    print()

    verdicts = {
        "every live call is answered, and rightly": not complaints and all(map(len, calls.values())),
        f"memory grows by less than {MOST_GROWTH:g} MiB": fifths[-1] - fifths[1] < MOST_GROWTH,
        f"TF is never {MOST_AGE:g} s behind": oldest["node"] < MOST_AGE,
        "the node logs no fault, and exits with 0": status == 0 and "Traceback" not in node.log,
    }
    for claim, holds in verdicts.items():
        print("met   " if holds else "MISSED", claim)
    if all(verdicts.values()):
        return 0
    print(*complaints, node.log, sep="\n")
    return 1


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("duration", nargs="?", type=int, default=600, help="in seconds")
    parser.add_argument(
        "--shared-memory",
        action="store_true",
        help="give the node Fast DDS's usual transports, as its clients have",
    )
    sys.exit(main(**vars(parser.parse_args())))
