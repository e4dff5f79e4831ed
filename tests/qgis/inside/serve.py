"""Runs inside QGIS: answers one line of JSON at a time from the tests, until they close its input."""

import json
import os
import sys
import traceback

from qgis.PyQt.QtCore import QTimer

sys.path.insert(0, os.environ["TEST_ACTIONS"])
requests, errors = os.fdopen(0), []


def answer():
    # An exception in any slot of the plugin fails the test, instead of opening a dialog.
    sys.excepthook = lambda *raised: errors.extend(traceback.format_exception(*raised))
    line, value = requests.readline(), None
    if not line:
        os._exit(0)
    try:
        import actions
        import panel_actions

        name, arguments, keywords = json.loads(line)
        value = (getattr(panel_actions, name, None) or getattr(actions, name))(*arguments, **keywords)
        actions.settle()
    except Exception:
        errors.append(traceback.format_exc())
    os.write(1, f"\nREPLY {json.dumps({'value': value, 'errors': errors}, default=str)}\n".encode())
    errors.clear()
    QTimer.singleShot(10, answer)


QTimer.singleShot(0, answer)
