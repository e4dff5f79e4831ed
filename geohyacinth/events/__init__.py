"""What acts on the weed and insects from outside the equations: releases, treatments, floods, seeds and flight."""
