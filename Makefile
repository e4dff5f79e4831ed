# The tasks are in make.py, which also serves where there is no make.
PYTHON ?= $(if $(filter Windows_NT,$(OS)),py,python3)
TASKS := demo zip test lint docs benchmarks

.PHONY: $(TASKS)
$(TASKS):
	$(PYTHON) make.py $@
