"""Compile the still engine, and print the assembly of its main kernels. ``kernel.py`` runs this with an empty cache."""

from geohyacinth.engine.still.diffusion import diffuse
from geohyacinth.engine.still.reactions import begin_day, breed, end_day, grow
from geohyacinth.engine.still.tiled import TiledEngine

from ._square import Everywhere, square

if __name__ == "__main__":
    problem = square(1)
    TiledEngine(problem).run([Everywhere(problem)])
    for kernel in diffuse, grow, breed, begin_day, end_day:
        print("KERNEL", kernel.__name__, kernel.inspect_asm(kernel.signatures[0]))
