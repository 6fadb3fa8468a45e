"""Keep only the buttons that work. Binder's needs the repository's address in _config.yml."""

from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config


def choose_buttons(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    options[
        "navbar_persistent"
    ] = []  # Otherwise a bar that only repeats the search box.
    options["use_repository_button"] = bool(options.get("repository_url"))
    if not options.get("repository_url"):
        options["launch_buttons"] = {}


def drop_thebe(
    app: Sphinx, page: str, template: str, context: dict[str, Any], _: object
) -> None:
    """The book offers no Thebe button, and its script fails because it is added twice."""
    scripts = context["script_files"]
    scripts[:] = [
        one
        for one in scripts
        if "thebe" not in f"{one.filename}{one.attributes}".lower()
    ]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", choose_buttons, priority=100)
    app.connect("html-page-context", drop_thebe, priority=900)
    return {"parallel_read_safe": True}
