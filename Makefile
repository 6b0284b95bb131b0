# tools/ros-env installs and builds whatever is missing or stale, then runs the rest of its line.
RUN := tools/ros-env
# The middleware that tools/isolation.py can keep from other nodes. It is chosen when rclpy is imported.
export RMW_IMPLEMENTATION := rmw_fastrtps_cpp
TOUR := test/ros/test_any_distribution.py test/ros/execution
KERNEL_TESTS := test_lie.py model ik kernels collision motion workspace

.PHONY: demo test test-lengthy test-bounds test-packaging test-humble test-kilted test-all test-requirements lint format bench soak clean

demo:  # start the UR5e node and talk to it
	@$(RUN) python -m tools.demo

test: lint  # in two processes, since the node's tests mostly wait
	$(RUN) python -m pytest --numprocesses 2 --dist loadfile

test-lengthy: test-requirements  # the long random trials
	$(RUN) python -m pytest --numprocesses 2 -m lengthy

# The kernels' tests, on a separate build with bounds checks. It is too slow for acceptance's 37,000 poses.
test-bounds: test-requirements
	$(RUN) python -m tools.checked_kernels --numprocesses 2 $(KERNEL_TESTS:%=test/%) -k 'not test_acceptance'

test-packaging: test-requirements  # install a wheel, an sdist and a git URL into clean environments
	$(RUN) python -m pytest -m packaging test/tooling/test_packaging.py

test-humble: test-requirements  # the node with Humble's messages, and the library on Ubuntu 22.04's versions
	$(RUN) --humble-messages python -m pytest $(TOUR)
	$(RUN) python -m pytest -m packaging test/tooling/test_ubuntu_22_04.py

test-kilted:
	$(RUN) --kilted python -m tools.demo
	$(RUN) --kilted python -m pytest $(TOUR) test/ros/test_type_hashes.py test/ros/control/test_long_replies.py test/ros/runtime/test_rclpy_internals.py

test-all: test test-lengthy test-bounds test-packaging test-humble test-kilted

test-requirements:
	$(RUN) python -m pip install --quiet --requirement tools/requirements/test.txt

lint: test-requirements  # mypy reads the optional packages too
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) cython-lint poe_kinematics/kernels
	$(RUN) lint-imports --no-cache --no-logo
	$(RUN) mypy

format:
	$(RUN) ruff check --fix-only
	$(RUN) ruff format

bench: test-requirements  # time us beside the peers, which only this target installs
	$(RUN) python -m pip install --quiet --requirement tools/requirements/bench.txt
	$(RUN) python -m benchmarks

soak: test-requirements  # ten minutes of load on the node
	$(RUN) python -m benchmarks.soak

clean:
	rm -rf .ros-env build *.egg-info
	find poe_kinematics -name '*.so' -delete
