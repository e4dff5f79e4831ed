"""``python -m geohyacinth``"""

from geohyacinth.cli import main

if __name__ == "__main__":
    main()
