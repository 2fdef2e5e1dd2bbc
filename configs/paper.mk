# The paper's experiments. Include it after the Makefile has set BIN, SOURCES, INSTALLED,
# TRIALS, JOBS and `experiment`.
RUN_FILES = $(basename $(notdir $(wildcard configs/$(1)/*.yml)))
EXPERIMENTS := $(foreach folder,paper tuned,$(addprefix $(folder)_,$(call RUN_FILES,$(folder))))
PHASES := $(filter paper_phase% tuned_phase%,$(EXPERIMENTS))
SENSITIVITY := $(addprefix sensitivity_,$(call RUN_FILES,paper/sensitivity))
# The number of trials is in a result's name, so that a new TRIALS runs again.
PAPER := $(filter-out $(PHASES),$(EXPERIMENTS)) $(PHASES:=_$(TRIALS)) $(SENSITIVITY)
SMALL_IMAGES := Wavelet-Columns[size=64]

.PHONY: paper paper-quick

paper: $(PAPER:%=outputs/%.parquet)
	$(BIN)/l12bench report $^ --output report

# One draw of each problem shows that everything runs. It decides no claim.
paper-quick: $(EXPERIMENTS:%=outputs/%_quick.parquet)
	$(BIN)/l12bench report $^ --output report-quick

define protocol
outputs/$(1)_%_$(TRIALS).parquet: configs/$(1)/%.yml $(SOURCES) | $(INSTALLED)
	$$(call experiment,-r $(TRIALS) -j $(JOBS))
outputs/$(1)_images.parquet: configs/$(1)/images.yml $(SOURCES) | $(INSTALLED)
	$$(call experiment,-j $(JOBS))
outputs/$(1)_images_quick.parquet: configs/$(1)/images.yml $(SOURCES) | $(INSTALLED)
	$$(call experiment,-d "$$(SMALL_IMAGES)")
outputs/$(1)_%_quick.parquet: configs/$(1)/%.yml $(SOURCES) | $(INSTALLED)
	$$(call experiment,-r 1)
outputs/$(1)_%.parquet: configs/$(1)/%.yml $(SOURCES) | $(INSTALLED)
	$$(call experiment)
endef
$(eval $(call protocol,paper))
$(eval $(call protocol,tuned))

outputs/sensitivity_%.parquet: configs/paper/sensitivity/%.yml $(SOURCES) | $(INSTALLED)
	$(call experiment,-j $(JOBS))
