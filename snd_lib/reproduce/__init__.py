"""Published numbers beside ours, and campaigns on instances of your own."""

from snd_lib.reproduce.catalogue import catalogue
from snd_lib.reproduce.driver import campaign, run
from snd_lib.reproduce.report import Report
from snd_lib.reproduce.sources import published, recorded

__all__ = ["Report", "campaign", "catalogue", "published", "recorded", "run"]
