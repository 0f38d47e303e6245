"""The templates of the HTML pages."""

import jinja2

from lethe.matchserver.output import layout


def template(name: str) -> jinja2.Template:
    """A file of the templates folder. Whatever it is given stays text."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lethe.matchserver.output"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["printable"] = layout.printable
    return environment.get_template(name)
