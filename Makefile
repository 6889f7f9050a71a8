# Short names for tasks.py, which does the work on every system.
PYTHON ?= python3

.PHONY: run test quick lint bench
run test quick lint bench:
	@$(PYTHON) tasks.py $@ $(ARGS)
