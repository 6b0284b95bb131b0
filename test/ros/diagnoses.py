"""Waiting for what the node says on /diagnostics."""

from diagnostic_msgs.msg import DiagnosticArray


def diagnosis(probe, subject, text, meanwhile=lambda: None):
    """The first status on this subject, from now on, whose message has the text."""
    reports = []
    subscription = probe.node.create_subscription(
        DiagnosticArray, "/diagnostics", lambda each: reports.append(each), 10
    )

    def found():
        meanwhile()
        statuses = [status for report in reports for status in report.status]
        return [each for each in statuses if each.name.endswith(f": {subject}") and text in each.message]

    probe.wait_until(found)
    probe.node.destroy_subscription(subscription)
    return found()[0]
