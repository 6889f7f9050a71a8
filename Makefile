# Short names for tasks.py, which does the work on every system.
PYTHON ?= python3

.PHONY: run test lint bench
run test lint bench:
	@$(PYTHON) tasks.py $@ $(ARGS)
