"""`python -m stemloom`."""

from stemloom.cli.main import run

if __name__ == "__main__":
    run()
