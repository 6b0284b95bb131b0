# tools/ros-env installs and builds whatever is missing or stale, then runs the rest of its line.
RUN := tools/ros-env

.PHONY: demo test lint format bench soak clean

demo:  # start the UR5e node and talk to it
	@$(RUN) python -m tools.demo

test: lint
	$(RUN) python -m pytest

lint:  # mypy reads the optional packages too, so they come first
	$(RUN) python -m pip install --quiet --requirement tools/requirements/test.txt
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) cython-lint poe_kinematics/kernels
	$(RUN) mypy

format:
	$(RUN) ruff check --fix-only
	$(RUN) ruff format

bench:  # time us beside the peers, which only this target installs
	$(RUN) python -m pip install --quiet --requirement tools/requirements/bench.txt
	$(RUN) python -m benchmarks

soak:  # ten minutes of load on the node
	$(RUN) python -m pip install --quiet --requirement tools/requirements/test.txt
	$(RUN) python -m benchmarks.soak

clean:
	rm -rf .ros-env build *.egg-info poe_kinematics/kernels/*.so
