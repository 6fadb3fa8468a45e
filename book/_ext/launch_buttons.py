"""Show the Binder and repository buttons only once _config.yml has the repository's address."""

from sphinx.application import Sphinx
from sphinx.config import Config


def follow_the_address(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    options["use_repository_button"] = bool(options.get("repository_url"))
    if not options.get("repository_url"):
        options["launch_buttons"] = {}


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", follow_the_address, priority=100)
    return {"parallel_read_safe": True}
