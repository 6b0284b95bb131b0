"""Runs xacro in a process of its own, which can be stopped however long an expression takes.

It is a script, and imports nothing of ours, so that it starts quickly. It talks to expand.py in lines of
JSON, and asks that for every file and package.
"""

import io
import json
import resource
import sys
import types
from contextlib import suppress
from typing import Any

MOST_MEMORY = 2**31  # bytes


def tell(**message: Any) -> None:
    print(json.dumps(message), file=sys.__stdout__, flush=True)


def ask(**question: str) -> str:
    tell(**question)
    answer = json.loads(sys.stdin.readline())
    if "absent" in answer:  # xacro skips an optional include on an OSError
        raise FileNotFoundError(2, "No such file or directory", answer["absent"])
    return str(answer["text"])


class Arguments(dict[str, str]):
    """Remembers the names that the files look for."""

    def __init__(self, given: dict[str, str]) -> None:
        super().__init__(given)
        self.sought: set[object] = set()
        self.undefined = ""

    def __contains__(self, name: object) -> bool:
        self.sought.add(name)
        return super().__contains__(name)

    def __getitem__(self, name: str) -> str:
        self.undefined = "" if name in self else name
        return super().__getitem__(name)


def expand(file: str, text: str, arguments: Arguments) -> dict[str, str]:
    index: Any = types.ModuleType("ament_index_python.packages")  # where xacro turns for $(find …)
    index.get_package_share_directory = lambda package: ask(find=package)
    sys.modules["ament_index_python"] = sys.modules[index.__name__] = index
    try:
        import xacro
    except ImportError:
        return {"fault": "the xacro package is not installed: pip install xacro", "within": file}
    xacro.open = lambda path, *_, **__: io.StringIO(ask(open=path))  # it has no hook for what it includes
    xacro.init_stacks(file)
    try:
        document = xacro.parse(text)
        # Makers write <robot name="$(arg name)"> above the argument's default, so the name is read last.
        robot = document.documentElement
        robot.appendChild(last := document.createElement("robot_name"))
        last.setAttribute("name", robot.getAttribute("name"))
        robot.setAttribute("name", "")
        xacro.process_doc(document, mappings=arguments)
        robot.setAttribute("name", robot.removeChild(last).getAttribute("name"))
        return {"xml": document.toxml()}
    except Exception as error:  # the file's expressions may raise anything
        return {"fault": " ".join(str(error).split()) or repr(error), "within": xacro.filestack[-1]}


def main() -> None:
    job = json.loads(sys.stdin.readline())
    sys.path[:] = job["path"]
    # The limit on time also ends a worker whose parent was killed.
    for kind, most in (resource.RLIMIT_AS, MOST_MEMORY), (resource.RLIMIT_CPU, int(job["seconds"]) + 5):
        with suppress(ValueError, OSError):
            resource.setrlimit(kind, (most, most))
    sys.stdout = sys.stderr = said = io.StringIO()
    arguments = Arguments(job["arguments"])
    outcome = expand(job["file"], job["text"], arguments)
    tell(**outcome, said=said.getvalue(), sought=list(arguments.sought), undefined=arguments.undefined)


if __name__ == "__main__":
    main()
