from asymptote.cli.main import run

run()
