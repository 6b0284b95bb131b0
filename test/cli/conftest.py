import pytest

from poe_kinematics.cli.main import main


@pytest.fixture
def run(capsys):
    """The command's output, or its complaint about bad input. Only a failure writes a line of errors."""

    def run(*words, status=0):
        assert main([str(word) for word in words]) == status
        out, err = capsys.readouterr()
        assert err.count("\n") == (status > 0), err
        return err if status == 2 else out

    return run
