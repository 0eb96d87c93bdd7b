"""The endings that promise a format. Any other, as in `run.1` or `result.tmp`, promises none."""

_FORMATS = {
    "tables": "csv tsv tab psv xls xlsx xlsm xlsb xlt xltx xltm ods fods numbers dbf dif slk",
    "data": "json jsonl ndjson geojson xml yaml yml toml ini cfg parquet feather arrow orc avro "
    "pkl pickle joblib npy npz mat h5 hdf hdf5 nc rds rdata dta sav db sqlite sqlite3 sql mdb "
    "accdb graphml gml gexf dot gv kml gpx shp",
    "models": "lp mps rew rlp cip nl gms mod opb sol mst bas prm",
    "instances": "dow vrp tsp atsp contsp tour",
    "documents": "html htm xhtml mhtml pdf ps eps tex bib md markdown rst rtf doc docx docm odt "
    "pages ppt pptx odp epub eml ics",
    "pictures and sound": "png jpg jpeg gif svg bmp tif tiff webp heic ico mp3 wav mp4 mov avi "
    "webm",
    "archives": "zip gz tgz bz2 xz zst tar 7z rar whl",
    "programs": "py pyc ipynb jl js css sh bat cmd ps1 cpp java exe dll",
    "slips of the keyboard": "xslx xlxs xlx xsl xsls xlsz xlsc cvs scv csc htlm hmtl",
}
KNOWN_ENDINGS = frozenset(f".{word}" for words in _FORMATS.values() for word in words.split())
