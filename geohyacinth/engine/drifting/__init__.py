"""The engine for real dams and rivers: rafts of weed that drift, pack and carry their insects. Start at ``twin``."""
