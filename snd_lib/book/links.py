"""What a site's pages point at that is not there, or is not there offline."""

from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class _Page(HTMLParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.anchors = {""}
        self.targets: list[tuple[str, bool]] = []  # with whether the page loads it
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        for name, value in attrs:
            if value and name == "id":
                self.anchors.add(value)
            elif value and name in ("href", "src") and not value.startswith("data:"):
                self.targets.append((value, tag != "a"))


def broken(site: Path) -> list[str]:
    """A link to another site is left alone. A script, style or picture from one is a fault."""
    site = site.resolve()
    pages, faults = {path: _Page(path) for path in sorted(site.rglob("*.html"))}, []
    for path, page in pages.items():
        for target, loaded in page.targets:
            url = urlsplit(target)
            file = (path.parent / unquote(url.path)).resolve() if url.path else path
            if url.scheme or url.netloc:
                fine = not loaded
            elif file in pages:
                fine = unquote(url.fragment) in pages[file].anchors
            else:
                fine = file.is_file() and file.is_relative_to(site)
            faults += [] if fine else [f"{path.relative_to(site).as_posix()}: {target}"]
    return list(dict.fromkeys(faults))
