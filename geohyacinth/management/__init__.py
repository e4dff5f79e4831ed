"""What people do to the water: releases, treatments and their costs. Internal."""
