"""Where the app's own files are: beside `engine` in a checkout, inside it when installed from a wheel."""

from pathlib import Path

_ENGINE = Path(__file__).resolve().parents[1]
APP_ROOT = _ENGINE / "_app" if (_ENGINE / "_app").is_dir() else _ENGINE.parent
DATA = APP_ROOT / "data"
