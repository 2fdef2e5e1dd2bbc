# Every target makes its own virtual environment first. Only Python 3.11+ is needed.
PYTHON ?= python3
VENV ?= .venv
# Draws for each point of a phase transition, and workers for the untimed experiments.
TRIALS ?= 100
JOBS ?= 1

BIN := $(VENV)/bin
export PATH := $(abspath $(BIN)):$(PATH)
INSTALLED := $(VENV)/.installed
SOURCES := objective.py $(shell find solvers datasets benchmark_utils l12bench -name '*.py' \
	! -path 'l12bench/report/*' ! -path 'l12bench/cli/*' ! -name dashboard.py)
FOR_BOTH = $(foreach name,$(1),outputs/paper_$(name).parquet outputs/tuned_$(name).parquet)
PAPER := $(call FOR_BOTH,ablation table1 phase_$(TRIALS) images)
QUICK := $(call FOR_BOTH,ablation_quick table1_quick phase_quick images_quick)
SMALL_IMAGES := Wavelet-Image[image=[camera,coins,astronaut],size=24]
SPEED := $(foreach name,speed recovery scaling image image_512 image_scaling,outputs/$(name).parquet)

.PHONY: run test lint paper paper-quick speed tune
.NOTPARALLEL:

run: $(INSTALLED)
	$(BIN)/benchopt run . $(ARGS)

test: $(VENV)/.installed-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadgroup $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

paper: $(PAPER)
	$(BIN)/l12bench report $^ --output report

paper-quick: $(QUICK)
	$(BIN)/l12bench report $^ --output report-quick

speed: $(SPEED)
	$(BIN)/python -m studies.speed_figures outputs

tune: outputs/tuning.parquet
	$(BIN)/python -m studies.rank_settings $<

$(INSTALLED): pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv "$(VENV)"
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

# A result gets its name only once it is complete. Until then benchopt's cache holds the
# finished runs, so the same command resumes.
define experiment
	@rm -f $(@:.parquet=-new.parquet)
	$(BIN)/benchopt run . --config $< --no-plot --output $(@:.parquet=-new.parquet) $(1)
	@mv $(@:.parquet=-new.parquet) $@
endef

define protocol
outputs/$(1)_phase_$(TRIALS).parquet: configs/$(1)/phase.yml $(SOURCES) | $(INSTALLED)
	$$(call experiment,-r $(TRIALS) -j $(JOBS))
outputs/$(1)_images_quick.parquet: configs/$(1)/images.yml $(SOURCES) | $(INSTALLED)
	$$(call experiment,-d "$$(SMALL_IMAGES)")
outputs/$(1)_phase_quick.parquet: configs/$(1)/phase.yml $(SOURCES) | $(INSTALLED)
	$$(call experiment,-r 2 -j 2)
outputs/$(1)_%_quick.parquet: configs/$(1)/%.yml $(SOURCES) | $(INSTALLED)
	$$(call experiment,-r 1)
outputs/$(1)_%.parquet: configs/$(1)/%.yml $(SOURCES) | $(INSTALLED)
	$$(call experiment)
endef
$(eval $(call protocol,paper))
$(eval $(call protocol,tuned))

outputs/%.parquet: configs/%.yml $(SOURCES) | $(INSTALLED)
	$(call experiment)
