"""A model as an LP or MPS file, with a first line by which the kit knows its own."""

import re
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from snd_lib.core.errors import InputError
from snd_lib.core.outputs.guard import Format, Outputs
from snd_lib.core.outputs.ownership import unless_checksum_holds, with_checksum

_COMMENT_MARKS = {".lp": "\\", ".mps": "*"}
_SOLVER_COMMENT = re.compile(
    r"^[\\*] +(File written by HiGHS|SCIP STATISTICS|Problem name|Variables|Constraints|LP format|"
    r"Note: variable|Signature).*",
    re.MULTILINE,
)
_SOLVER_WORD = re.compile(
    r"[vr]\d+\w*|mark\w*|int(org|start|end)|rhs\w*|bnd1|bounds?|obj\w*|min(imize)?|subject|to|st|"
    r"bin(aries)?|gen(erals)?|semi|free|inf(inity)?|constant|end(ata)?|name|model|rows|columns|"
    r"ranges?|[ngle]|bv|ui|li|up|lo|fr|fx|mi|pl",
    re.IGNORECASE,
)


def _has_layout(text: str) -> bool:
    """The kit numbers variables v0, v1, ... and rows r0, r1, ..., and adds no other word."""
    words = set(re.findall(r"(?<![\w.])[^\W\d]\w*", _SOLVER_COMMENT.sub("", text)))
    numbered = any(re.match(r"v\d", word) for word in words)
    return numbered and all(map(_SOLVER_WORD.fullmatch, words))


_FORMATS = {
    ending: Format(
        "model",
        (ending,),
        "Give a name ending in .lp or .mps.",
        unless_checksum_holds("model", _has_layout),
    )
    for ending in _COMMENT_MARKS
}


def write_model(path: Path, let_solver_write: Callable[[Path], None]) -> None:
    """The solver writes into a scratch folder, and the guard puts the file in place."""
    if path.suffix not in _FORMATS or not path.parent.is_dir():
        raise InputError(f"{path}: give a name ending in .lp or .mps, in an existing folder.")
    outputs = Outputs(work_is_done=True)
    outputs.add(path, _FORMATS[path.suffix])
    with TemporaryDirectory() as scratch:
        let_solver_write(draft := Path(scratch) / f"model{path.suffix}")
        text = draft.read_text(encoding="utf-8")
    outputs.write(path, with_checksum(f"{_COMMENT_MARKS[path.suffix]} ", "model", f"\n{text}"))
