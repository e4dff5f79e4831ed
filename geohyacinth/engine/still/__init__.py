"""The engine for mats that hold still. It solves the paper's equations on cells of about 1 m.

Read the modules in this order:

- ``twin.py`` has the equations and the whole numerical scheme in plain NumPy. The tests hold the kernels to it.
- ``layout.py`` names the arrays that the kernels work on, and defines the words used here.
- ``store.py`` keeps the state. Only tiles where something happens are awake and hold their cells.
- ``reactions.py`` and ``diffusion.py`` are the kernels for one tile, and ``tile_step.py`` puts them in order.
- ``sweep.py`` takes all the awake tiles through the steps, on several threads.
- ``tiled.py`` is the ``Engine``, which pauses the sweep for events and observers.
"""
