"""Run the command line as `python -m hazard`."""

from hazard.cli import main

if __name__ == "__main__":
    main()
