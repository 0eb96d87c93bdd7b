from snd_lib.cli import run

run()
